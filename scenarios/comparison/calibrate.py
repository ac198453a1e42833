"""Fit event terms, station terms and relative amplification to several runs' comparisons."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from engine import calibration
from engine.arrays import Floats
from engine.messages import Message as _
from engine.messages import Refusal
from engine.observed import Observed
from scenarios.comparison.data import Comparison
from scenarios.models import Run
from stations.models import Observation

_VECTOR_FIELDS = {"pgv": "pgv_narrow_vector_cm_s", "pga": "pga_vector_cm_s2"}


class _Tables:
    """Columns of the comparisons, with a row for each run and a column for each station."""

    def __init__(self, runs: Sequence[Run], within_km: float | None) -> None:
        self.runs = runs
        self.rows = [
            {
                row["station_code"]: row
                for row in Comparison(run, within_km=within_km).rows
                if row["observation_id"]
            }
            for run in runs
        ]
        self.names = {code: row["station"] for rows in self.rows for code, row in rows.items()}
        self.codes = sorted(self.names)

    def __getitem__(self, name: str) -> Floats:
        return np.array(
            [[rows.get(code, {}).get(name) for code in self.codes] for rows in self.rows],
            np.float64,
        )

    def peaks(self, peak: str) -> Floats:
        """Vector sums, as the Kanto report takes, for an earthquake whose stations all have one."""
        table = self[f"{peak}_observed"]
        for row, run in zip(table, self.runs, strict=True):
            observations = Observation.objects.filter(earthquake=run.earthquake_id or 0)
            by_code = dict(observations.values_list("station__code", _VECTOR_FIELDS[peak]))
            vectors = np.array([by_code.get(code) for code in self.codes], np.float64)
            if np.isfinite(vectors[np.isfinite(row)]).all():
                row[np.isfinite(row)] = vectors[np.isfinite(row)]
        return table


def _check(runs: Sequence[Run]) -> None:
    if any(run.earthquake and run.earthquake.is_drill for run in runs):
        raise Refusal(_("A drill's intensities are made up, so nothing may be learned from them."))
    if len({run.earthquake_id for run in runs} - {None}) < len(runs):
        raise Refusal(_("Choose one run for each earthquake."))
    methods = [(run.frozen.method, run.frozen.added_terms()) for run in runs]
    if any(method != methods[0] for method in methods):
        raise Refusal(_("The runs were made by different methods. Choose runs of one method."))


def _residuals(tables: _Tables) -> Floats:
    """log(observed / computed) of PGV, by each run's own intensity formula where need be."""
    names = ("pgv_observed", "intensity_observed", "pgv_computed", "intensity_computed")
    rows = []
    for run, (pgv_cm_s, intensity, *computed) in zip(
        tables.runs, np.stack([tables[name] for name in names], axis=1), strict=True
    ):
        observed = Observed(pgv_cm_s, intensity, np.full((2, len(intensity)), np.nan))
        method = run.frozen.method.for_source(run.frozen_source())
        rows.append(observed.residuals_log10(method, *computed).low)
    return np.array(rows)


def _reference(tables: _Tables, avs30_m_s: Floats, code: str | None) -> int:
    if code is None:
        recorded = np.isfinite(tables["pgv_observed"]).sum(axis=0)
        return int(np.lexsort((np.abs(np.log(avs30_m_s / 600)), -recorded))[0])
    if code not in tables.codes:
        raise Refusal(_("The reference station has no observation in these comparisons."))
    return tables.codes.index(code)


def _amplification(tables: _Tables, peak: str, reference: int) -> dict[str, Any] | None:
    factors = calibration.log_relative_amplification(
        tables.peaks(peak), tables[f"{peak}_bedrock"], reference
    )
    events, regressions = [], []
    for run, avs30_m_s, factor in zip(tables.runs, tables["avs30"], factors, strict=True):
        if regression := calibration.regress(avs30_m_s, factor):
            points = np.column_stack([avs30_m_s, factor])[np.isfinite(factor)]
            events.append(
                {"code": run.source_code, "points": points.round(4).tolist(), **asdict(regression)}
            )
            regressions.append(regression)
    if not events:
        return None
    used_m_s = [avs30 for event in events for avs30, _factor in event["points"]]
    law = [round(value, 4) for value in calibration.mean_relation(regressions)]
    return {"events": events, "law": law, "avs30_m_s": [min(used_m_s), max(used_m_s)]}


def calibrate(
    runs: Sequence[Run], reference_code: str | None = None, within_km: float | None = None
) -> dict[str, Any]:
    """The `result` of a Calibration. Terms are in log PGV, taken from intensity where need be."""
    _check(runs)
    tables = _Tables(runs, within_km)
    residuals = _residuals(tables)
    events = []
    for row, run in enumerate(runs):
        if not (scatter := calibration.scatter(residuals[row])):
            raise Refusal(
                _("The run %(run)s has no observed PGV or intensity to compare.", run=run)
            )
        events.append(
            {"run_id": run.pk, "code": run.source_code, "name": run.source_name, **asdict(scatter)}
        )
    terms = calibration.fit_terms(residuals)
    for row, event in enumerate(events):
        event |= {
            "term": float(terms.event[row]),
            "held_out_sigma": calibration.held_out_sigma(residuals, row),
        }
    avs30_m_s = np.nanmedian(tables["avs30"], axis=0)
    counts = np.isfinite(residuals).sum(axis=0)
    reference = _reference(tables, avs30_m_s, reference_code)
    stations = [
        {
            "code": code,
            "name": tables.names[code],
            "avs30": float(avs30),
            "count": int(count),
            "term": float(term),
        }
        for code, avs30, count, term in zip(
            tables.codes, avs30_m_s, counts, terms.station, strict=True
        )
    ]
    return {
        "uses_sample": any(run.uses_sample for run in runs),
        "events": events,
        "stations": [station for station in stations if station["count"]],
        "station_sigma": terms.station_sigma,
        "remaining_sigma": terms.remaining_sigma,
        "reference": stations[reference],
        **{peak: _amplification(tables, peak, reference) for peak in _VECTOR_FIELDS},
    }


def relation_of(result: dict[str, Any]) -> dict[str, Any]:
    """The `relation` of a FittedAmplification."""
    if not result.get("pgv"):
        raise Refusal(_("Too few stations, or too narrow a range of AVS30, to fit a relation."))
    return {
        "pgv": result["pgv"]["law"],
        "pga": result["pga"] and result["pga"]["law"],
        "avs30_m_s": result["pgv"]["avs30_m_s"],
        "earthquakes": [event["code"] for event in result["pgv"]["events"]],
        "reference": result["reference"]["code"],
    }
