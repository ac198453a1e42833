"""runs and queries on the national data, as whole commands, beside the first release"""

import time
from collections.abc import Iterator
from functools import partial

from benchmarks.measuring import Figure, best_seconds, command_cost, seconds
from benchmarks.release import lacks_data, settle, side_by_side
from tests.installation import Installation

_KOCHI_CITY = 33.5597, 133.5311
_JAPAN = (("one fault", "F007901"), ("Nankai", "ANN13"))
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


def _all_of_japan(release: Installation, today: Installation) -> Iterator[Figure]:
    for turn in ("first", "again"):
        for name, source in _JAPAN:
            (then_s, _gb), (now_s, now_gb) = (
                _run_cost(each, "--source", source) for each in (release, today)
            )
            title = f"Japan, {name}, {turn}"
            yield Figure(f"{title}: {then_s:.1f} s to {now_s:.1f} s", then_s / now_s, "×", 3)
            yield Figure(f"{title}: peak memory", now_gb, "GB", at_most=1)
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
        yield from _queries(release, today)
        for name, options, target in _PREFECTURES:
            (then_s, _gb), (now_s, _gb) = (_run_cost(each, *options) for each in (release, today))
            yield Figure(f"{name}: {then_s:.1f} s to {now_s:.1f} s", then_s / now_s, "×", target)
