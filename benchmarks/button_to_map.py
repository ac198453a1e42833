"""the sample's Hyogo at 250 m, from the button to the drawn map in Chromium, and its tiles"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from math import asinh, pi, radians, tan
from statistics import median

from playwright.sync_api import Page, sync_playwright

from benchmarks.measuring import Figure, scratch_installation, seconds
from tests.browsing import launch_chromium, signed_in
from tests.installation import Installation

_DRAWN = """document.querySelector('.town-name') && document.querySelector('.leaflet-tile')
    && !document.querySelector('.leaflet-tile:not(.leaflet-tile-loaded)')"""


def press_s(page: Page, search: str = "F52") -> float:
    """The seconds from the button of the scenario that a search finds to its drawn map."""
    page.goto(f"/admin/scenarios/scenario/?q={search}")

    def press_and_wait() -> None:
        page.get_by_role("button", name="計算").click(no_wait_after=True)
        page.wait_for_function(f"() => {_DRAWN}")

    return seconds(press_and_wait)


def _tiles(page: Page) -> list[float]:
    run_url = re.sub("change/$", "", page.url)
    times_s = []
    for zoom in range(5, 15):
        x = int((134.85 + 180) / 360 * 2**zoom)
        y = int((1 - asinh(tan(radians(35.1))) / pi) / 2 * 2**zoom)
        for layer in ("intensity", "pgv", "avs30"):
            url = f"{run_url}tiles/{layer}/{zoom}/{x}/{y}.png"
            times_s.append(seconds(partial(page.request.get, url, fail_on_status_code=True)))
    return times_s


@contextmanager
def site_in_browser(installation: Installation) -> Iterator[Page]:
    """Serve a home with its worker, and yield a new administrator's page."""
    installation.add_administrator()
    with sync_playwright() as playwright:
        browser = launch_chromium(playwright)
        with installation.serve("serve") as site, signed_in(browser, site.url) as page:
            yield page


def measure() -> Iterator[Figure]:
    with scratch_installation() as installation:
        installation.run("load_sample")
        with site_in_browser(installation) as page:
            press_s(page)
            presses_s = [press_s(page) for _ in range(7)]
            tiles_s = _tiles(page)
        [run] = installation.sql(
            "SELECT cells, extract(epoch FROM finished_at - created_at) AS s"
            " FROM run_history ORDER BY run_id DESC LIMIT 1"
        )
    yield Figure(f"queueing and computing {int(run['cells']):,} cells", float(run["s"]), "s")
    yield Figure("button to drawn map, median of 7", median(presses_s), "s", at_most=1.2)
    yield Figure("tile, median over zooms 5 to 14", median(tiles_s), "s")
    yield Figure("tile, slowest", max(tiles_s), "s", at_most=0.1)
