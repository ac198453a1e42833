"""runs and queries on the national data, as whole commands, beside the first release"""

import time
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from benchmarks.measuring import Figure, best_seconds, command_cost, seconds
from benchmarks.release import lacks_data, settle, side_by_side
from engine.arrays import Floats
from tests.installation import Installation

_KOCHI_CITY = 33.5597, 133.5311
_TURNS = 3
_JAPAN = (("Japan, one fault", "F007901"), ("Japan, Nankai", "ANN13"))
_PREFECTURES = (
    ("Kochi's maximum map", ("--area", "39", "--within", "200"), 2),
    ("Miyagi corrected", ("--area", "04", "--source", "TOHOKU", "--condition"), 3),
)


def _run_cost(installation: Installation, *options: str) -> tuple[float, float]:
    cost = command_cost(installation, "run_scenario", *options)
    settle(installation)
    return cost


def _bare_copy_s(installation: Installation, run_id: int) -> float:
    """The time to COPY the bytes of a run's blocks, made beforehand, into a table like theirs."""
    with installation.cluster.connect() as connection, connection.cursor() as cursor:
        blocks = f"SELECT * FROM results.cell_block WHERE run_id = {run_id}"
        with cursor.copy(f"COPY ({blocks}) TO STDOUT (FORMAT binary)") as copy:
            data = b"".join(map(bytes, copy))
        cursor.execute("CREATE TABLE bare (LIKE results.cell_block INCLUDING ALL); CHECKPOINT")
        started = time.perf_counter()
        with cursor.copy("COPY bare FROM STDIN (FORMAT binary)") as copy:
            copy.write(data)
        copy_s = time.perf_counter() - started
        cursor.execute("DROP TABLE bare")
    return copy_s


def _ratio(name: str, then_s: float, now_s: float, target: float) -> Figure:
    return Figure(f"{name}: {then_s:.1f} s to {now_s:.1f} s", then_s / now_s, "×", target)


def _turns(sides: Sequence[Installation], *options: str, count: int = _TURNS) -> Floats:
    """Seconds and GB, by turn and by side. The sides alternate, so a slow spell hits both."""
    return np.array([[_run_cost(side, *options) for side in sides] for _turn in range(count)])


def _all_of_japan(release: Installation, today: Installation) -> Iterator[Figure]:
    sides = release, today
    costs = [_turns(sides, "--source", source, count=2) for _name, source in _JAPAN]
    yield _ratio("Japan, the first run on this ground", *costs[0][0, :, 0], 3)
    yield from _queries(release, today)  # while there are four runs
    for (name, source), earlier in zip(_JAPAN, costs, strict=True):
        turns = np.vstack([earlier, _turns(sides, "--source", source, count=_TURNS - 2)])
        then_s, now_s = np.median(turns[:, :, 0], axis=0)
        yield _ratio(name, then_s, now_s, 3)
        yield Figure(f"{name}: peak memory", turns[:, 1, 1].max(), "GB", at_most=1)
    yield Figure("the last, over a bare COPY of its blocks", now_s / _bare_copy_s(today, 4), "×")


def _queries(release: Installation, today: Installation) -> Iterator[Figure]:
    at_place = "SELECT run_id, mesh_code, intensity FROM reports.at_place(%s, %s)"
    now_s = best_seconds(lambda: today.query(at_place, *_KOCHI_CITY))
    rows = today.query(at_place, *_KOCHI_CITY)
    assert len(rows) == 4
    by_code = "SELECT run_id, mesh_code, intensity FROM reports.cell_result WHERE mesh_code = %s"
    then_s = seconds(lambda: release.query(by_code, rows[0][1]))
    yield Figure(
        f"one cell in four runs: {then_s:.1f} s to {now_s:.3f} s", then_s / now_s, "×", 100
    )
    for name, call in (
        ("Kochi City's cells", "cells_in_municipality(4, '39201')"),
        ("the cells of a 30 km box", "cells_in_box(4, 133.4, 33.4, 133.7, 33.7)"),
    ):
        query = f"SELECT * FROM reports.{call}"
        yield Figure(
            f"{name}, of a national run", best_seconds(partial(today.query, query), 3), "s"
        )
    then_s, now_s = (
        best_seconds(partial(each.run, "sql", "select 1"), 5) for each in (release, today)
    )
    yield Figure(f"the command sql: {then_s:.2f} s to {now_s:.2f} s", then_s / now_s, "×", 2)


def measure() -> Iterator[Figure]:
    if lacks_data():
        return
    with side_by_side() as (release, today):
        yield from _all_of_japan(release, today)
        for name, options, target in _PREFECTURES:
            turns = _turns((release, today), *options)
            yield _ratio(name, *np.median(turns[:, :, 0], axis=0), target)
