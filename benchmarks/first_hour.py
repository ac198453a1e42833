"""Fukushima 2022, from the watched folder to Miyagi's briefing on an open page in Chromium"""

import time
from collections.abc import Iterator
from statistics import median

import numpy as np
from playwright.sync_api import Page, sync_playwright

from benchmarks.button_to_map import _DRAWN as MAP_IS_DRAWN
from benchmarks.measuring import Figure, seconds
from benchmarks.release import lacks_data, national_installation, settle
from tests import made_up
from tests.browsing import launch_chromium, signed_in
from tests.installation import Installation, wait_for
from tests.paths import DATA

FUKUSHIMA = DATA / "telegrams" / "real" / "20220316151110_0_VXSE53_010000.xml"
STATION_LIST = DATA / "telegrams" / "jma_stations_20220224.json"
_EVENT_ID, _TURNS = "20220316233646", 5
_LIVE = "/admin/scenarios/firsthourreport/live/"
_FAULT = made_up.FAULT_HEADER + "MIYAGI,fault,7.1,crustal,38.2,140.8,2,30,45,40,18\n"
_DRAWN = """code => document.querySelector("[data-report-number][data-basis=stations]")
    && document.body.textContent.includes(code)
    && [...document.images].every(image => image.complete)"""
_START = """from scenarios.runs.start import start_run
fault = Fault.objects.get(code="MIYAGI")
print(start_run(Scenario.objects.create(name="Miyagi", fault=fault, area_codes=["04"], {})).pk)"""
_EXPORT = """from scenarios.exports.jobs import start_export
start_export(Run.objects.get(pk={}), "gpkg", User.objects.get(), "ja")"""
_SETTLE_S = 2


def store_exposure() -> None:
    """Store invented people and buildings for Miyagi. Runs inside Yuremap's shell."""
    from engine.cells import Cells
    from engine.damage.eras import ROLL_CLASSES
    from engine.mesh import MESHES
    from ground.areas import Area, cells_of
    from ground.exposure.counts import add_people, store_stock
    from ground.models import BuildingStock, GroundModel, Population
    from imports.formats.exposure.buildings import Stock

    cells = cells_of(Area(("04",)), MESHES["1km"], GroundModel.objects.get())
    inhabited = cells.keys[cells.avs30_m_s < 500]
    people = np.full((1, len(inhabited)), 2_300_000 / len(inhabited), np.float32)
    add_people(Population(name="Miyagi"), Cells(cells.mesh, inhabited, people))
    zones = {town.code: [2_200.0] * len(ROLL_CLASSES) for town in cells.towns}
    store_stock(
        BuildingStock(name="Miyagi"), Stock(ROLL_CLASSES, True, "municipality_code", zones, None)
    )


def _prepare(installation: Installation) -> None:
    installation.run("import_data", "stations", STATION_LIST)
    installation.python("from benchmarks.first_hour import store_exposure; store_exposure()")
    installation.load("faults", _FAULT)
    installation.load("structure", made_up.LAYERS)
    installation.run("office", "--area", "04")


def _ordinary_s(installation: Installation, page: Page) -> tuple[float, float]:
    """An ordinary run from its button: until it is finished, and until its map is drawn."""
    page.goto("/admin/scenarios/scenario/?q=Miyagi")

    def press_and_wait() -> None:
        page.get_by_role("button", name="計算").click(no_wait_after=True)
        page.wait_for_function(f"() => {MAP_IS_DRAWN}")

    drawn_s = seconds(press_and_wait)
    [(finished_s, deaths)] = installation.query(
        "SELECT extract(epoch FROM finished_at - created_at)::float8, totals #> '{damage,deaths}'"
        " FROM scenarios_run ORDER BY id DESC LIMIT 1"
    )
    assert deaths
    return finished_s, drawn_s


def _briefing_s(installation: Installation, page: Page, number: int) -> float:
    """From the file's arrival to the drawn briefing. Each turn is an earthquake of its own."""
    event_id = str(int(_EVENT_ID) + number * 10_000_000_000)
    draft = installation.home / "telegram.xml"
    draft.write_bytes(
        FUKUSHIMA.read_bytes()
        .replace(_EVENT_ID.encode(), event_id.encode())
        .replace(b"2022-03-1", f"{event_id[:4]}-03-1".encode())
    )
    time.sleep(_SETTLE_S)

    def drop_and_wait() -> None:
        draft.rename(installation.home / "telegrams" / f"{event_id}.xml")
        page.wait_for_function(_DRAWN, arg=event_id, polling=20)

    return seconds(drop_and_wait)


def _is_busy(installation: Installation) -> bool:
    running = "SELECT count(*) FROM {} WHERE status = 'running' AND progress > 0"
    tables = "scenarios_run", "scenarios_export"
    return all(installation.query(running.format(table))[0][0] for table in tables)


def _under_load_s(installation: Installation, page: Page, national_run: int) -> list[float]:
    installation.python(_START.format("preset='hybrid', mesh='1km'"))
    installation.python(_EXPORT.format(national_run))
    wait_for(
        lambda: _is_busy(installation) and any(installation.home.glob("solver/*/problem*")), 300
    )
    times_s = [_briefing_s(installation, page, _TURNS + turn) for turn in range(_TURNS)]
    assert _is_busy(installation), "the hybrid run or the export ended too soon"
    return times_s


def measure() -> Iterator[Figure]:
    if lacks_data():
        return
    with national_installation() as installation, sync_playwright() as playwright:
        _prepare(installation)
        national = ("--source", "F007901", "--area", ",".join(f"{n:02}" for n in range(1, 24)))
        national_run = int(installation.run("run_scenario", *national, "--no-damage"))
        settle(installation)
        browser = launch_chromium(playwright)
        with installation.serve("serve") as site, signed_in(browser, site.url) as page:
            installation.python(_START.format(""))
            ordinary = [_ordinary_s(installation, page) for _turn in range(_TURNS + 1)][1:]
            page.goto(_LIVE)
            idle_s = [_briefing_s(installation, page, turn) for turn in range(_TURNS)]
            busy_s = _under_load_s(installation, page, national_run)
        corrected = "SELECT count(*) FROM scenarios_run WHERE conditioned AND totals ? 'damage'"
        assert installation.query(corrected) == [(2 * _TURNS,)]
    finished_s, drawn_s = np.median(ordinary, axis=0)
    yield Figure("an ordinary run with damage, queued to finished", finished_s, "s")
    yield Figure("the same, from its button to its drawn map", drawn_s, "s")
    for name, time_s in (
        ("the worker's first briefing", idle_s[0]),
        ("idle, median of 5", median(idle_s)),
        ("beside a hybrid run and an export", median(busy_s)),
    ):
        yield Figure(f"{name}: {time_s:.2f} s, over the map", time_s / drawn_s, "×", at_most=3)
        yield Figure(f"{name}: over the run alone", time_s / finished_s, "×", at_most=3)
