"""What the kinds that compute from a source share: the attenuation relation, cell by cell."""

from collections.abc import Callable
from typing import Any

import numpy as np
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from engine.arrays import Floats, Ints, chunks, in_threads
from engine.mesh import MESHES
from engine.method import MW_CAP
from engine.procedures import SIMPLE
from engine.shaking import Shaking, bedrock_pga_cm_s2, surface_pga_cm_s2
from engine.sources import Source
from engine.tectonics import DeepRegion
from ground.labels import EVENT_TYPE_LABELS
from ground.models import GroundModel
from scenarios.labels import DEEP_LABELS
from scenarios.models import Fault, Run
from scenarios.quantities import Quantity
from scenarios.results.outcome import FrozenInputs
from scenarios.results.summaries import Values
from scenarios.shaking import quantities, sediments
from scenarios.shaking.added_terms import CellTerms
from scenarios.shaking.base import Facts, Progress, ShakingKind
from scenarios.shaking.calibrated import calibration_fact
from scenarios.waves.estimate import cores

# Given the relation's shaking, a slice of the run's cells, and their latitude, longitude and
# AVS30, it returns the shaking to keep and any further quantities.
Adjustment = Callable[[Shaking, slice, tuple[Floats, Floats, Floats]], tuple[Shaking, Values]]

LIMITS_OF_RELATION = (
    gettext_lazy(
        "The figures are medians of an empirical relation. A real earthquake may differ by "
        "a class or more; the ±1σ range covers about two cases in three, "
        "and counts only the scatter of PGV."
    ),
    gettext_lazy(
        "The method shows neither the direction of the rupture, nor its asperities, "
        "nor the effect of deep basins."
    ),
)


def as_columns(shaking: Shaking) -> Values:
    """Shaking under the names of its quantities."""
    return {
        "distance_km": shaking.distance_km,
        "pgv_bedrock": shaking.pgv600_cm_s,
        "pgv": shaking.pgv_cm_s,
        "intensity": shaking.intensity,
        "sigma_log10": shaking.sigma_log10,
    }


def shaking_at(
    run: Run, source: Source, lat_deg: Floats, lon_deg: Floats, avs30_m_s: Floats
) -> Shaking:
    """What the run's relations give at any places."""
    compute = SIMPLE.chosen(run.frozen.procedures)
    return compute(source, run.frozen.method, lat_deg, lon_deg, avs30_m_s)


def source_values(
    run: Run,
    source: Source,
    keys: Ints,
    avs30_m_s: Floats,
    progress: Progress,
    adjust: Adjustment | None = None,
    terms: CellTerms | None = None,
    centres: tuple[Floats, Floats] | None = None,
) -> Values:
    """Every quantity of one source's shaking, for each cell. `adjust` comes after the `terms`.

    A caller with many sources may give the cells' `centres`, which are then found only once.
    """
    terms = terms if terms and terms.added.are_any(source) else None
    method, mesh = run.frozen.method, MESHES[run.mesh]
    is_slow = adjust or method.attenuation_relation.equivalent_distance

    values: Values = {}

    def fill(batch: slice) -> None:
        lat_deg, lon_deg = (
            [each[batch] for each in centres] if centres else mesh.centres(keys[batch])
        )
        sites = lat_deg, lon_deg, avs30_m_s[batch]
        shaking = shaking_at(run, source, *sites)
        if terms:
            shaking, part = terms.apply(source, shaking, batch, sites)
        else:
            bedrock_cm_s2 = bedrock_pga_cm_s2(source, method, shaking.distance_km)
            part = {"pga": surface_pga_cm_s2(method, bedrock_cm_s2, avs30_m_s[batch])}
        if adjust:
            shaking, more = adjust(shaking, batch, sites)
            part |= more
        for name, column in (part | as_columns(shaking)).items():
            if name not in values:  # of two threads that get here, one's array is kept
                values.setdefault(name, np.empty(len(keys), np.float32))
            values[name][batch] = column

    batches = list(chunks(len(keys), 32_768 if is_slow else 262_144))
    in_threads(fill, batches, cores(), progress)
    return values


def source_figures(run: Run, source: Source) -> dict[str, float]:
    """The magnitude and the depth that the relation was given."""
    return {"mw": run.frozen.method.mw_used(source.mw), "depth_km": source.depth_km}


def locked_fault(fault_id: int | None) -> Fault:
    """A fault whose planes no import can replace until this transaction ends."""
    return Fault.objects.select_for_update(no_key=True).get(pk=fault_id or 0)


def cap_fact(run: Run) -> tuple[str, str]:
    return _("Cap on Mw"), f"{MW_CAP}" if run.frozen.method.cap_mw else _("No cap")


def _magnitude(run: Run) -> str:
    mw, method = run.frozen_source().mw, run.frozen_method()
    text = f"{mw:g}"
    if mj := run.frozen.origin["mj"]:
        text += " " + _("(converted from Mj %(mj)g)") % {"mj": mj}
    if method.mw_used(mw) != mw:
        text += " " + _("(computed as %(cap)g)") % {"cap": MW_CAP}
    return text


class ComputedKind(ShakingKind):
    """A kind that computes from a source. Unless it says otherwise, it has one."""

    def add_todays_inputs(self, run: Run, ground: GroundModel, inputs: FrozenInputs) -> None:
        if run.frozen.sediments:
            inputs.layer_tops = sediments.todays_depths(run.frozen.sediments, inputs)

    def add_stored_inputs(self, run: Run, stored: Values, inputs: FrozenInputs) -> None:
        inputs.layer_tops = sediments.stored_depths(run)

    def decisive_parts(self, run: Run, inputs: FrozenInputs) -> dict[str, Any]:
        frozen, depths = run.frozen, inputs.layer_tops
        parts: dict[str, Any] = {}
        if frozen.sediments:
            parts["sediments"] = (
                depths.digest() if depths else sediments.flat_depth_m(frozen.sediments)
            )
        if frozen.calibration:  # a station's code finds its own term
            parts["calibration"] = [
                frozen.calibration["terms"],
                [o["code"] for o in frozen.observations],
            ]
        if any("learned_site" in each for each in frozen.observations):
            parts["learned_sites"] = [each.get("learned_site") for each in frozen.observations]
        if any(classes := [each.get("intensity_class") for each in frozen.observations]):
            parts["observed_classes"] = classes
        return parts

    def figures(self, run: Run, cells: Values) -> dict[str, Any]:
        return source_figures(run, run.frozen_source())

    def quantities(self, run: Run, figures: dict[str, Any]) -> list[Quantity]:
        return [
            *(quantities.INTENSITY, quantities.PGV, quantities.PGV_BEDROCK, quantities.PGA),
            *(quantities.SIGMA, quantities.DISTANCE),
            *([quantities.CALIBRATION] if run.frozen.calibration else []),
            *([quantities.SEDIMENT_DEPTH] if run.frozen.sediments else []),
        ]

    def method_facts(self, run: Run) -> Facts:
        frozen, facts = run.frozen, Facts()
        if frozen.method.deep != DeepRegion.NONE:
            regions = (
                frozen.method.for_source(source).deep for *_name, source in run.frozen_sources()
            )
            labels = dict.fromkeys(str(DEEP_LABELS[region]) for region in regions)
            facts.append((_("Correction for deep earthquakes"), ", ".join(labels)))
        if frozen.sediments:
            facts.append((_("Velocity model"), frozen.sediments["model"]["name"]))
        if frozen.calibration:
            facts.append((_("Learned calibration"), calibration_fact(frozen.calibration)))
        return facts

    def source_facts(self, run: Run) -> Facts:
        source, earthquake = run.frozen_source(), run.frozen.earthquake
        places = [f"{point.lat_deg}, {point.lon_deg}" for point in source.points]
        return [
            (_("Source"), f"{run.source_code} {run.source_name}"),
            (_("Fault taken as the rupture"), earthquake["rupture"] if earthquake else ""),
            (_("Notes on the source"), run.frozen.origin["notes"]),
            (_("Earthquake type"), str(EVENT_TYPE_LABELS[source.event_type])),
            (_("Moment magnitude Mw"), _magnitude(run)),
            (_("Source depth D"), f"{source.depth_km:.2f} km"),
            (_("Points of the source"), f"{len(places):,}" if len(places) > 1 else ""),
            (_("Epicentre"), places[0] if len(places) == 1 else ""),
            cap_fact(run),
        ]
