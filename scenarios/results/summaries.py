"""Total a run's cells by municipality and intensity class."""

from collections.abc import Sequence
from functools import cached_property
from math import isnan
from typing import Any

import numpy as np

from engine.arrays import Floats, Ints
from engine.jma import CLASSES
from engine.mesh import Mesh
from engine.summary import Summary, summarise
from scenarios.results.columns import TOWN_DAMAGE

Values = dict[str, Any]  # an array of cells for each name


def known(value: float) -> float | None:
    """A plain float, or None for NaN."""
    return None if isnan(value) else float(value)


class Summariser:
    """Its summaries have a row for each municipality, and a last one for cells that have none."""

    def __init__(
        self, mesh: Mesh, keys: Ints, municipality: Ints, town_codes: Sequence[str]
    ) -> None:
        row_of_code = np.full(100_000, len(town_codes), np.int32)
        row_of_code[[int(code) for code in town_codes]] = np.arange(len(town_codes))
        self.groups = row_of_code[municipality], len(town_codes) + 1
        self._mesh, self._keys = mesh, keys

    @cached_property
    def _area_km2(self) -> Floats:
        return self._mesh.area_km2(self._keys)

    def __call__(self, values: Values) -> Summary:
        no_sigma = np.broadcast_to(np.float32("nan"), self._area_km2.shape)
        sigma_log10 = values.get("sigma_log10", no_sigma)
        return summarise(
            *self.groups, self._area_km2, values["intensity"], values["pgv"], sigma_log10
        )


def figures_by_row(summary: Summary) -> list[dict[str, Any]]:
    """The columns of `results.municipality` for each row of a summary."""
    columns = {
        "cells": summary.cells[:, :-1].sum(axis=1).tolist(),
        "cells_without_result": summary.cells[:, -1].tolist(),
        "area_km2": summary.area_km2[:, :-1].sum(axis=1).tolist(),
        "area_without_result_km2": summary.area_km2[:, -1].tolist(),
        "intensity_min": map(known, summary.intensity_min.tolist()),
        "intensity_max": map(known, summary.intensity_max.tolist()),
        "pgv_max": map(known, summary.pgv_max_cm_s.tolist()),
        "sigma_at_max": map(known, summary.sigma_at_max_log10.tolist()),
    }
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def figures(summary: Summary, rows: slice) -> dict[str, Any]:
    """The same columns for some rows of a summary taken together."""
    strongest = np.nan_to_num(summary.pgv_max_cm_s[rows]).argmax()
    together = Summary(
        cells=summary.cells[rows].sum(axis=0, keepdims=True),
        area_km2=summary.area_km2[rows].sum(axis=0, keepdims=True),
        intensity_min=np.fmin.reduce(summary.intensity_min[rows], keepdims=True),
        intensity_max=np.fmax.reduce(summary.intensity_max[rows], keepdims=True),
        pgv_max_cm_s=summary.pgv_max_cm_s[rows][[strongest]],
        sigma_at_max_log10=summary.sigma_at_max_log10[rows][[strongest]],
    )
    return figures_by_row(together)[0]


def totals(summary: Summary) -> dict[str, Any]:
    """The figures of the whole area, cells outside any municipality included."""
    class_area_km2 = dict(zip(CLASSES, summary.area_km2.sum(axis=0).tolist(), strict=False))
    return figures(summary, slice(None)) | {"class_area_km2": class_area_km2}


def municipality_rows(
    codes: Sequence[str], summary: Summary, damage: list[dict[str, Any]]
) -> dict[str, list[dict[str, Any]]]:
    """The rows of the three tables by municipality. `damage` begins with theirs, in order."""
    municipalities = [
        {"code": code, **shaking, **{name: own.get(name) for name in TOWN_DAMAGE}}
        for code, shaking, own in zip(codes, figures_by_row(summary), damage, strict=False)
    ]
    classes = [
        {
            "code": codes[row],
            "intensity_class": CLASSES[column],
            "cells": int(summary.cells[row, column]),
            "area_km2": float(summary.area_km2[row, column]),
            "population": damage[row].get("class_population", {}).get(CLASSES[column]),
        }
        for row, column in np.argwhere(summary.cells[: len(codes), :-1]).tolist()
    ]
    losses = [
        {"code": code, "building_class": name, **amounts}
        for code, own in zip(codes, damage, strict=False)
        for name, amounts in own.get("by_building", {}).items()
    ]
    return {
        "municipality": municipalities,
        "municipality_class": classes,
        "municipality_damage": losses,
    }
