"""The files that a run drew on, among all those that it recorded.

A run records every file of each import that it used, which may be all of Japan's. That record is
sealed, so it is narrowed as it is read. A file is left out only if it is sure to be of another
place or another fault: one that can't be told, such as a zip or a renamed file, stays.
"""

import re
from collections.abc import Iterable, Iterator
from pathlib import PurePosixPath

from engine.mesh import MESHES
from imports import file_store
from imports.models import KeptFile
from scenarios.consequences.liquefaction.boreholes import Boreholes
from scenarios.consequences.own_inputs import statement_name
from scenarios.models import Run
from scenarios.results.quantities import statement
from scenarios.results.views import select
from scenarios.snapshot import InputFile

# Publishers' names: J-SHIS's and e-Stat's end in a first-level mesh, and MLIT's has a prefecture.
_OF_FIRST_MESH = re.compile(r"(?:[ZD]-V\d.*-|tblT\d{6}[A-Z])(\d{4})\.\w+", re.IGNORECASE)
_OF_PREFECTURE = re.compile(r"[NP]\d\d-\d+_(\d\d)(?:[_.-].*)", re.IGNORECASE)
# J-SHIS's files of shapes and probabilities. Its file of formulas serves every fault.
_OF_FAULTS = re.compile(r"P-Y\d{4}-PRM[-_](?!ATTENUATION).*\.csv", re.IGNORECASE)


def _once_each(files: Iterable[InputFile]) -> list[InputFile]:
    return list({(file["sha256"], file["name"]): file for file in files}.values())


def _base_name(name: str) -> str:
    return PurePosixPath(name).name


def _parts(run: Run) -> Iterator[tuple[str, list[InputFile]]]:
    """The name of each input, and the files that were recorded for it."""
    yield "source", run.frozen.origin["files"]
    if waves := run.frozen.waves:
        yield "waves", [*waves["case"]["files"], *waves["model"]["files"]]
    if sediments := run.frozen.sediments:
        yield "sediments", sediments["model"]["files"]
    yield from ((name, about["files"]) for name, about in run.provenance.items())


def recorded_files(run: Run) -> list[InputFile]:
    """Every file of each import that a run used, once."""
    return _once_each(file for _name, files in _parts(run) for file in files)


def _first_meshes(run: Run) -> set[str]:
    """Those of its cells, and of the stations that correct it, whose ground it read too."""
    query = "SELECT DISTINCT block / 100 AS code FROM results.cell_block WHERE run_id = %s"
    codes = {str(row["code"]) for row in select(query, [run.pk])}
    if stations := run.frozen.observations:
        mesh = MESHES["1km"]
        keys = mesh.keys_at([s["lat_deg"] for s in stations], [s["lon_deg"] for s in stations])
        codes.update(str(code)[:4] for code in mesh.codes(keys).tolist())
    return codes


def _prefectures(run: Run) -> set[str]:
    query = "SELECT DISTINCT left(code, 2) AS code FROM results.municipality WHERE run_id = %s"
    return {row["code"] for row in select(query, [run.pk])}


def _of_places(
    files: list[InputFile], pattern: re.Pattern[str], codes: set[str]
) -> list[InputFile]:
    """Without those whose names say that they are of another place."""
    named = ((file, pattern.fullmatch(_base_name(file["name"]))) for file in files)
    return [file for file, place in named if not (codes and place) or place[1] in codes]


def _of_faults(run: Run, files: list[InputFile]) -> list[InputFile]:
    """Without J-SHIS's files in which none of the run's faults occurs."""
    published = {f["sha256"] for f in files if _OF_FAULTS.fullmatch(_base_name(f["name"]))}
    codes = {code for code, _name, _source in run.frozen_sources()}
    for probabilities in run.frozen.origin.get("probabilities", {}).values():
        codes.update(each["group"] for each in probabilities if "group" in each)
    any_code = re.compile(b"|".join(re.escape(code.encode()) for code in codes))
    others = {
        kept.sha256
        for kept in KeptFile.objects.filter(pk__in=published)
        if not any_code.search(b"".join(file_store.content(kept)))
    }
    # If none has it, the fault was given another code, and any of them may be its file.
    return files if others == published else [f for f in files if f["sha256"] not in others]


def _of_boreholes(run: Run, files: list[InputFile]) -> list[InputFile]:
    """Without the XML files, of one log each, whose logs the run did not freeze."""
    names = statement(run, statement_name(Boreholes.name))["labels"]["file_name"]
    frozen = set(map(_base_name, names))
    return [
        file
        for file in files
        if _base_name(file["name"]) in frozen or not file["name"].lower().endswith(".xml")
    ]


def files_drawn_on(run: Run) -> list[InputFile]:
    """Those of its recorded files that a run's figures may come from."""
    first_meshes, prefectures, drawn_on = _first_meshes(run), _prefectures(run), []
    for name, files in _parts(run):
        if name == "source":
            drawn_on += _of_faults(run, files)
        elif name == Boreholes.name:
            drawn_on += _of_boreholes(run, files)
        elif name == "waves":  # they cross ground far outside the area
            drawn_on += files
        else:
            near = _of_places(files, _OF_FIRST_MESH, first_meshes)
            drawn_on += _of_places(near, _OF_PREFECTURE, prefectures)
    return _once_each(drawn_on)
