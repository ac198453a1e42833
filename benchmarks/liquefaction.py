"""Fukui Prefecture with the 1,178 logs of its plain: the map, its error, and its cost"""

import json
from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks.measuring import Figure, seconds
from benchmarks.release import lacks_data, national_installation
from engine.arrays import Floats
from engine.liquefaction.classes import PlClass, pl_class
from tests.paths import DATA

FAULT = "F005801"  # the main part of the Fukui plain's eastern-margin fault zone
_OTHER_CHOICES = {"1996": {"liquefaction_form": "1996"}, "2 km": {"borehole_reach_km": 2}}


def _errors(name: str, own: Floats, predicted: Floats) -> dict[str, float]:
    both = ~np.isnan(own + predicted)
    errors = (predicted - own)[both]
    classes_apart = np.abs(pl_class(predicted) - pl_class(own))[both]
    return {
        f"{name}: logs": int(both.sum()),
        f"{name}: mean error of PL": errors.mean(),
        f"{name}: mean absolute error": np.abs(errors).mean(),
        f"{name}: median absolute error": np.median(np.abs(errors)),
        f"{name}: root mean square": np.sqrt(np.mean(errors**2)),
        f"{name}: % in the right class": 100 * np.mean(classes_apart == 0),
        f"{name}: % within one class": 100 * np.mean(classes_apart <= 1),
    }


def _from_other_cells(run: object, logs: dict) -> Floats:
    """Each log's PL from the nearest outside its cell, which is what a cell with none gets."""
    from engine.geodesy import geocentric_km
    from engine.liquefaction.resistance import Assessment, Assumptions
    from engine.mesh import MESHES, values_at
    from scenarios.consequences.liquefaction.frozen_logs import FrozenLogs
    from scenarios.results import read
    from scenarios.results.quantities import statement

    frozen, mesh = FrozenLogs.from_json(statement(run, "input boreholes")["data"]), MESHES[run.mesh]
    lat_deg, lon_deg, landform = frozen.lat_deg, frozen.lon_deg, frozen.landform
    assumptions, keys = Assumptions(), mesh.keys_at(lat_deg, lon_deg)
    assessment = Assessment(frozen.slices, frozen.water_m, "2017", assumptions)
    centres_km, logs_km = geocentric_km(*mesh.centres(keys)), geocentric_km(lat_deg, lon_deg)
    apart_km = np.linalg.norm(centres_km[:, :, None] - logs_km[:, None], axis=0)
    apart_km[(keys[:, None] == keys) | (landform[:, None] != landform)] = np.inf
    apart_km[:, assessment.unknown_pl() > assumptions.most_unknown_pl] = np.inf
    cells = read.all_cells(run, ["intensity"])
    intensity = values_at(keys, cells["key"], cells["intensity"], np.nan)[0]
    kh = assumptions.seismic_coefficient(intensity)
    pl = assessment.curves(is_inland=True)(apart_km.argmin(axis=1), kh)
    return np.where((apart_km.min(axis=1) <= 1) & (landform > 9), pl, np.nan)[logs["index"]]


def _figures_of(run: object) -> dict[str, float]:
    from scenarios.consequences.liquefaction.tables import LOGS
    from scenarios.results import read
    from scenarios.results.quantities import statement

    cells = read.all_cells(run, ["liquefaction_class", "liquefaction_basis"])
    classes, logs = cells["liquefaction_class"], statement(run, LOGS)
    own, predicted = (np.array(logs[name], float) for name in ("pl", "pl_from_others"))
    masks = {each.name: classes == each for each in PlClass} | {"unknown": np.isnan(classes)}
    scored = np.where(np.isnan(predicted), np.nan, own)
    return {
        "cells": len(classes),
        **{f"cells {name}, {mask.sum():,}: %": 100 * mask.mean() for name, mask in masks.items()},
        "cells with logs of their own": int((cells["liquefaction_basis"] == 1).sum()),
        "distinct logs in the area": len(own),
        "of those, with a PL": int((~np.isnan(own)).sum()),
        **_errors("from all the others", own, predicted),
        **_errors("from other cells", own, _from_other_cells(run, logs)),
        **_errors("from the mean of all", scored, np.full(len(own), np.nanmean(scored))),
    }


def work() -> None:
    """Runs inside Yuremap's shell."""
    from scenarios.models import Fault, Scenario
    from scenarios.runs.compute import perform_run, warm_up
    from scenarios.runs.start import create_run

    make = partial(Scenario.objects.create, name="福井", fault=Fault.objects.get(code=FAULT))
    scenarios = [
        make(area_codes=[code], with_damage=with_damage, without_population=True)
        for code in ("18", "25")  # Fukui; and Shiga, which has none of the logs
        for with_damage in (False, True)
    ]
    warm_up()
    times_s = [
        [seconds(partial(perform_run, create_run(each))) for each in scenarios] for _ in range(7)
    ]
    figures = _figures_of(scenarios[1].runs.first())
    for name, setting in _OTHER_CHOICES.items():
        perform_run(run := create_run(make(area_codes=["18"], settings=setting)))
        wanted = ("cells ABOVE_15", "cells unknown", "from all the others: mean absolute")
        figures |= {f"{name}: {n}": v for n, v in _figures_of(run).items() if n.startswith(wanted)}
    print(json.dumps([np.median(times_s, axis=0).tolist(), figures], default=float))


def measure() -> Iterator[Figure]:
    if lacks_data():
        return
    with national_installation() as installation:
        installation.run("import_data", "boreholes", DATA / "damage" / "fukui_plain_boreholes.zip")
        output = installation.python("from benchmarks.liquefaction import work; work()")
    (plain_s, with_logs_s, far_plain_s, far_s), figures = json.loads(output)
    yield from (Figure(name, value) for name, value in figures.items())
    yield Figure("shaking alone", plain_s, "s")
    yield Figure(f"with liquefaction, {with_logs_s:.2f} s", with_logs_s / plain_s, "×", at_most=2)
    yield Figure(f"with no borehole near, {far_s:.2f} s", far_s / far_plain_s, "×", at_most=1.1)
