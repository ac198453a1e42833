"""What a detailed run says of itself: its steps, its warnings and its conditions."""

from collections.abc import Iterator

import numpy as np
from django.utils.translation import gettext

from engine.explanation import Caution, Step
from engine.mesh import MESHES
from engine.messages import Message as _
from engine.waves.matching import TRANSITION
from engine.waves.structure import SEISMIC_BEDROCK_M_S
from scenarios.models import Run, SourceCase
from scenarios.waves.compute import Waves
from scenarios.waves.estimate import grid_rows
from scenarios.waves.frozen import WAVE_MESH, characterised_source, waves_of

AGREES_LOG10 = 0.23  # the attenuation relation's own scatter
_AREA_SLACK = 0.25


def wave_steps(run: Run) -> Iterator[Step]:
    crossover_s = waves_of(run.frozen)["settings"]["crossover_s"]
    yield Step(
        _("Characterised source"),
        _("The Earthquake Research Committee's Recipe"),
        "A = 2.46×10^10 (10^7 M0)^(1/3), r = (7π/4) M0 β² / (A R), Da = 2 D, Vr = 0.72 β",
    )
    yield Step(
        _("Short periods: stochastic Green's functions, through each site's layers"),
        _("Boore (1983); Dan & Sato (1998)"),
        "F = 0.445, fmax = 6 Hz, Q = 110 f^0.69 (f ≧ 0.8 Hz), 110 (f < 0.8 Hz)",
    )
    if crossover_s:
        yield Step(
            _("Long periods: 3-D finite differences, fourth order on a staggered grid"),
            _("Slip velocity of Nakamura & Miyatake (2000)"),
            "ρ ∂v/∂t = div σ, ∂σ/∂t = C : grad v",
        )
        yield Step(
            _("The two are added through matching filters"),
            _("Hybrid method"),
            f"L = (1 − sin(π/2 × ln({crossover_s:g} f) / ln {TRANSITION:g})) / 2, H = 1 − L",
        )
    yield Step(
        _("PGV on the engineering bedrock, as a horizontal vector, reduced to Vs 600 m/s"),
        run.frozen_method().amplification_relation.citation,
        "PGV600 = max √(NS² + EW²) / G(Vs)",
    )


def _of_source(run: Run) -> Iterator[Caution]:
    case, source = waves_of(run.frozen)["case"], characterised_source(run.frozen)
    if case["is_default"]:
        yield Caution(
            "default_case",
            _(
                "The asperities and the hypocentre were placed by default. "
                "Make source cases for this fault, and compare several."
            ),
        )
    if case["rake_assumed"]:
        yield Caution(
            "rake_assumed",
            _(
                "No rake was given, so it was taken from the dip: %(rakes)s°. "
                "Enter it in the source case.",
                rakes=", ".join(dict.fromkeys(f"{rake:g}" for rake in source.rakes_deg)),
            ),
        )
    for patch in source.patches:
        if patch.asperity is not None:
            wanted_km2, drawn_km2 = (
                source.parameters.asperities[patch.asperity].area_km2,
                patch.cells * patch.cell_km2,
            )
            if abs(drawn_km2 / wanted_km2 - 1) > _AREA_SLACK:
                message = _(
                    "Asperity %(number)s is drawn as %(drawn)s km², and the Recipe gives it "
                    "%(wanted)s km². Its slip and stress were scaled to keep its moment and "
                    "short-period level.",
                    number=patch.asperity + 1,
                    drawn=f"{drawn_km2:.0f}",
                    wanted=f"{wanted_km2:.0f}",
                )
                yield Caution("asperity_area", message)


def wave_warnings(run: Run, waves: Waves, mean_residual_log10: float) -> Iterator[Caution]:
    frozen = waves_of(run.frozen)
    if frozen["model"]["is_sample"]:
        yield Caution(
            "sample_structure", _("SAMPLE: the velocity model is approximate, and has no basins.")
        )
    yield from _of_source(run)
    yield Caution(
        "vector_pgv",
        _(
            "In this run PGV is the peak of the horizontal vector, which is somewhat above the "
            "larger component. PGA, the ±1σ ranges and the chances still come from the "
            "attenuation relation."
        ),
    )
    if not frozen["settings"]["crossover_s"]:
        yield Caution(
            "stochastic_alone",
            _(
                "The stochastic method alone has no P waves, "
                "no surface waves and no 3-D basin response, so its long periods are rough."
            ),
        )
    if MESHES[run.mesh] is not WAVE_MESH:
        yield Caution(
            "waves_at_1km",
            _(
                "The waves were computed at 1 km. Smaller cells share that bedrock motion, "
                "and have their own amplification."
            ),
        )
    if count := int(waves.outside_model.sum()):
        yield Caution(
            "outside_structure",
            _(
                "Cells outside the velocity model, which took the layers of its nearest edge: "
                "%(cells)s.",
                cells=f"{count:,}",
            ),
        )
    if max(frozen["layers"]["materials"]["vs_m_s"]) < SEISMIC_BEDROCK_M_S:
        yield Caution(
            "no_seismic_bedrock",
            _(
                "The velocity model never reaches the seismic bedrock (Vs 3,000 m/s), "
                "so the fault lies in ground too soft for it. Add deeper layers."
            ),
        )
    relation = run.frozen_method().amplification_relation
    vs_m_s = waves.bedrock_vs_m_s
    if count := int(
        np.count_nonzero((vs_m_s < relation.min_avs30_m_s) | (vs_m_s > relation.max_avs30_m_s))
    ):
        yield Caution(
            "bedrock_vs_range",
            _(
                "Cells whose engineering bedrock is outside the amplification formula's range "
                "(%(low)s to %(high)s m/s), and was taken as the nearer limit: %(cells)s.",
                low=f"{relation.min_avs30_m_s:g}",
                high=f"{relation.max_avs30_m_s:g}",
                cells=f"{count:,}",
            ),
        )
    if abs(mean_residual_log10) > AGREES_LOG10:
        yield Caution(
            "far_from_relation",
            _(
                "On average the result is %(ratio)s times the attenuation relation, "
                "which is beyond its scatter. Check the source case and the velocity model.",
                ratio=f"{10**mean_residual_log10:.2f}",
            ),
        )


def wave_conditions(run: Run) -> list[tuple[str, str]]:
    if not run.frozen.waves:
        return []
    frozen, figures = waves_of(run.frozen), run.totals.get("waves", {})
    case, model, settings = frozen["case"], frozen["model"], frozen["settings"]
    return [
        (
            gettext("Source case"),
            f"{case['name'] or gettext('Placed by default')}\n{case['notes']}".strip(),
        ),
        (gettext("Seismic moment from"), str(SourceCase.Moment(case["moment"]).label)),
        (
            gettext("Velocity model"),
            "\n".join(filter(None, (model["name"], model["credit"], model["notes"]))),
        ),
        (gettext("Slowest Vs computed"), f"{settings['slowest_vs_m_s']:g} m/s"),
        (
            gettext("Crossover period"),
            f"{settings['crossover_s']:g} s" if settings["crossover_s"] else "",
        ),
        (gettext("Seed of the random numbers"), str(settings["seed"])),
        (gettext("Length of the waves"), f"{figures['duration_s']:g} s" if figures else ""),
        *(grid_rows(figures["grid"]) if "grid" in figures else ()),
    ]
