"""A run's comparison, read from the same views that SQL users see."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django_stubs_ext import StrOrPromise

from engine.arrays import Floats
from engine.calibration import Scatter, outliers, scatter
from engine.learning.score import by_distance
from scenarios.models import Run
from scenarios.results.views import select


@dataclass(frozen=True)
class Measure:
    name: str  # the views have NAME_computed and NAME_observed
    label: StrOrPromise
    residual: str
    # Residuals in units of log PGV: intensity rises by about two for each tenfold PGV.
    per_log: float = 1


MEASURES = {
    measure.name: measure
    for measure in (
        Measure("pgv", gettext_lazy("PGV (cm/s)"), "residual_log10"),
        Measure("intensity", gettext_lazy("Instrumental intensity"), "intensity_residual", 2),
        Measure("pga", gettext_lazy("PGA (gal)"), "pga_residual_log10"),
    )
}
CAUSES = {
    "excluded": gettext_lazy("Excluded by staff"),
    "no_position": gettext_lazy("Its position is unknown"),
    "no_avs30": gettext_lazy("No AVS30 of its own, and it is on water or outside the ground data"),
}


class Comparison:
    def __init__(self, run: Run, measure: str = "", within_km: float | None = None) -> None:
        self.run, self.within_km = run, within_km
        self.rows = select(
            "SELECT *, ST_Y(geom) AS lat, ST_X(geom) AS lon FROM reports.station_comparison"
            " WHERE run_id = %s AND distance_km <= %s ORDER BY observation_id IS NULL, "
            "station_code",
            [run.pk, within_km or 1e9],
        )
        for row in self.rows:
            row["is_class_only"] = (
                row["intensity_observed"] is None and row["intensity_residual"] is not None
            )
            # What the charts plot: of a class, its value nearest to the computed one.
            row["intensity_plotted"] = row["intensity_observed"]
            if row["is_class_only"]:
                row["intensity_plotted"] = row["intensity_computed"] + row["intensity_residual"]
        self.counts = {
            name: sum(row[m.residual] is not None for row in self.rows)
            for name, m in MEASURES.items()
        }
        self.measure = (
            MEASURES.get(measure) or MEASURES[max(self.counts, key=self.counts.__getitem__)]
        )

    def column(self, name: str) -> Floats:
        return np.array([row[name] for row in self.rows], np.float64)

    @cached_property
    def as_of_text(self) -> str:
        """When the comparison last changed: later imports may extend it, unlike the run itself."""
        moment = self.rows[0]["as_of"] if self.rows else None
        return f"{timezone.localtime(moment):%Y-%m-%d %H:%M:%S}" if moment else ""

    def as_of_sentence(self) -> str:
        text = _("This comparison is as of %(time)s. Observations imported later will extend it.")
        return text % {"time": self.as_of_text} if self.as_of_text else ""

    def classes_sentence(self) -> str:
        """What a reader must know if some of the compared intensities are only classes."""
        count = sum(row["is_class_only"] for row in self.rows)
        if not count or self.measure.name != "intensity":
            return ""
        text = _(
            "Stations known only by their class: %(count)s. A residual there is 0 if the computed "
            "intensity is in the class, and otherwise reaches its nearer limit. So the bias and "
            "the scatter come out smaller than instrumental intensities would give."
        )
        return text % {"count": f"{count:,}"}

    @cached_property
    def residuals(self) -> Floats:
        return self.column(self.measure.residual)

    @cached_property
    def outliers(self) -> Any:
        return outliers(self.residuals / self.measure.per_log)

    @cached_property
    def scatter(self) -> Scatter | None:
        return scatter(self.residuals)

    @cached_property
    def loo_scatter(self) -> Scatter | None:
        return scatter(self.column("loo_residual_log10"))

    @cached_property
    def range_km(self) -> float:
        """How far the attenuation relation's data reach at this magnitude."""
        relation = self.run.frozen.method.attenuation_relation
        return relation.max_distance_km(self.run.frozen_source().mw)

    @cached_property
    def scatter_in_range(self) -> Scatter | None:
        return scatter(self.residuals[self.column("distance_km") <= self.range_km])

    def scatters(self) -> list[tuple[str, Scatter]]:
        """Each set of residuals that it has, with its label."""
        in_range = _("As computed, within the relation's range (%(km).0f km)")
        listed = [(in_range % {"km": self.range_km}, self.scatter_in_range)]
        if self.scatter != self.scatter_in_range:
            listed.append((_("As computed, at any distance"), self.scatter))
        listed.append((_("Corrected, leave-one-out (log PGV)"), self.loo_scatter))
        if self.measure.name == "intensity":
            errors = self.column("intensity_observed") - self.column("intensity_loo")
            listed.append((_("Corrected, leave-one-out (intensity)"), scatter(errors)))
        return [(label, each) for label, each in listed if each]

    def by_distance(self) -> list[dict[str, Any]]:
        """The count, bias and RMS of each band of distance, and whether it passes the range."""
        bands = by_distance(self.residuals, self.column("distance_km"), self.range_km)
        return [band | {"is_beyond": band["from_km"] >= self.range_km} for band in bands]

    def left_out(self) -> list[dict[str, Any]]:
        rows = select(
            "SELECT * FROM reports.station_left_out WHERE run_id = %s ORDER BY cause, station_code",
            [self.run.pk],
        )
        return [row | {"cause_text": CAUSES[row["cause"]]} for row in rows]

    def verdict(self) -> str:
        """Whether the method agrees with the stations that it was made for."""
        if not self.scatter:
            return _(
                "There is no observation to compare with. Import some, and they will appear here."
            )
        if not (in_range := self.scatter_in_range):
            text = _(
                "No station is within the attenuation relation's range (%(km).0f km at this "
                "magnitude), so these observations can't judge the method."
            )
            return text % {"km": self.range_km}
        judge = intensity_verdict if self.measure.name == "intensity" else peak_verdict
        basis = _(
            "This is judged on the stations within the relation's range (%(km).0f km): "
            "%(count)s of %(all)s."
        )
        counts = {"count": f"{in_range.count:,}", "all": f"{self.scatter.count:,}"}
        return f"{judge(in_range.bias)} {basis % {'km': self.range_km, **counts}}"


# A bias of less than a quarter is small beside any relation's scatter.
_SMALL_BIAS_LOG10 = 0.1


def _agreement() -> str:
    return _("On average, the computed values agree with the observed ones.")


def peak_verdict(bias_log10: float) -> str:
    if abs(bias_log10) < _SMALL_BIAS_LOG10:
        return _agreement()
    if bias_log10 < 0:
        text = _(
            "The method overestimates: on average it computes %(ratio).1f times what was observed."
        )
    else:
        text = _(
            "The method underestimates: "
            "on average %(ratio).1f times the computed value was observed."
        )
    return text % {"ratio": 10 ** abs(bias_log10)}


def intensity_verdict(bias: float) -> str:
    if abs(bias) < 2 * _SMALL_BIAS_LOG10:
        return _agreement()
    if bias < 0:
        text = _(
            "The method overestimates: on average its intensity is %(step).1f above what was "
            "observed."
        )
    else:
        text = _(
            "The method underestimates: on average its intensity is %(step).1f below what was "
            "observed."
        )
    return text % {"step": abs(bias)}
