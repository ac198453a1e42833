"""Totals of a run's cells by municipality and intensity class."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints, stretch_starts, stretches
from engine.jma import CLASSES, class_index


@dataclass(frozen=True)
class Summary:
    """A row per group. Counts and areas have a column per class, then one for "no result"."""

    cells: Ints
    area_km2: Floats
    intensity_min: Floats  # NaN where a group has no result, as in the next two
    intensity_max: Floats
    pgv_max_cm_s: Floats
    sigma_at_max_log10: Floats  # at the cell with that PGV


def summarise(
    group: Ints,
    groups: int,
    area_km2: Floats,
    intensity: Floats,
    pgv_cm_s: Floats,
    sigma_log10: Floats,
) -> Summary:
    columns = len(CLASSES) + 1
    column_of_class = np.arange(columns, dtype=np.int32)  # so NO_CLASS, being -1, takes the last
    alike, bins = stretches(
        len(group),
        lambda part: group[part] * columns + column_of_class.take(class_index(intensity[part])),
    )

    def by_bin(of_stretches: Floats | Ints) -> Floats:
        sums = np.bincount(bins, of_stretches, groups * columns)
        return sums.reshape(groups, columns).astype(np.float64)

    # Neighbouring cells are mostly of one group, so reduce each stretch first.
    starts = stretch_starts(group)

    def extreme(function: np.ufunc, values: Floats) -> Floats:
        result = np.full(groups, np.nan, np.float32)
        function.at(result, group[starts], function.reduceat(values, starts))
        return result

    pgv_max_cm_s = extreme(np.fmax, pgv_cm_s)
    peaks_cm_s = np.repeat(pgv_max_cm_s[group[starts]], np.diff(starts, append=len(group)))
    strongest = np.flatnonzero(pgv_cm_s == peaks_cm_s)
    sigma_at_max_log10 = np.full(groups, np.nan, np.float32)
    sigma_at_max_log10[group[strongest]] = sigma_log10[strongest]
    return Summary(
        cells=by_bin(np.diff(alike, append=len(group))).astype(np.int64),
        area_km2=by_bin(np.add.reduceat(area_km2, alike, dtype=np.float64)),
        intensity_min=extreme(np.fmin, intensity),
        intensity_max=extreme(np.fmax, intensity),
        pgv_max_cm_s=pgv_max_cm_s,
        sigma_at_max_log10=sigma_at_max_log10,
    )
