"""a backup of an archive with four national runs, beside the release's"""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.measuring import Figure, seconds
from benchmarks.release import RELEASE, lacks_data, side_by_side

RUNS = 4


def measure() -> Iterator[Figure]:
    if lacks_data():
        return
    with side_by_side() as homes, tempfile.TemporaryDirectory() as folder:
        path, taken_s = Path(folder, "backup.zip"), []
        for name, installation in zip((RELEASE, "today"), homes, strict=True):
            faults = "SELECT code FROM scenarios_fault ORDER BY code LIMIT %s"
            for (code,) in installation.query(faults, RUNS):
                installation.run("run_scenario", "--source", code)
            installation.query("VACUUM")  # so that neither is timed beside the server's own
            installation.query("CHECKPOINT")
            taken_s.append(seconds(partial(installation.run, "backup", path)))
            yield Figure(f"backup, {name}", taken_s[-1], "s")
            yield Figure(f"its size, {name}", path.stat().st_size / 1e9, "GB")
        yield Figure("backup, times as fast", taken_s[0] / taken_s[1], "×", at_least=2)
        restore = partial(homes[1].run, "restore", "--replace", path)
        yield Figure("restoring it, today", seconds(restore), "s")
