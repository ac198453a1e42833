"""The layers of a run's map."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from django.utils.translation import gettext as _

from core.array_columns import Array
from core.scales import DIVERGING, Scale, stepped
from core.tiles import Grid, sample_grid
from engine.arrays import Floats, Ints
from engine.mesh import MESHES
from engine.uncertainty import intensity_at, probability_of_reaching
from ground.labels import CLASS_LABELS
from ground.maps.scales import AVS30, COLLAPSE_PERCENT, INTENSITY, PGV, per_cell
from scenarios.damage.assess import collapsed_in
from scenarios.models import Run

_PURPLES = "#fbf7fd #e6dcf0 #ccbbe0 #ad95cc #8d6db5 #6b4599 #45206f"
_DISTINCT = (
    "#4477aa #ee6677 #228833 #ccbb44 #66ccee #aa3377 "
    "#ee7733 #009988 #882255 #99bb55 #8877dd #bb8866"
)
_OTHERS = "#e4e4e4"
# The classes whose probability can be shown, by the name that they have in URLs.
REACHABLE = {"4": "4", "5-lower": "5-", "5-upper": "5+", "6-lower": "6-", "6-upper": "6+", "7": "7"}
DEFAULT_REACH = "6-"


@dataclass(frozen=True)
class Layer:
    scale: Scale
    columns: tuple[str, ...]  # of results.cell_block
    derive: Callable[..., Floats] = lambda values: values


def reach_label(name: str) -> str:
    return _("Chance of %(name)s or above (percent)") % {"name": CLASS_LABELS[name]}


def _governing(run: Run) -> Layer:
    """The faults that govern the most cells get a colour each."""
    sources = run.totals["sources"]
    ranked = sorted(
        (n for n, s in enumerate(sources, 1) if s["cells"]), key=lambda n: -sources[n - 1]["cells"]
    )
    shown = list(zip(ranked, _DISTINCT.split(), strict=False))[::-1]
    entries = [(_OTHERS, _("Others"))] * (len(ranked) > len(shown))
    index_of = np.zeros(len(sources) + 1, np.int64)
    for number, colour in shown:
        index_of[number] = len(entries)
        entries.append(
            (colour, f"{sources[number - 1]['code']} {sources[number - 1]['name']}"[:44])
        )

    def classify(numbers: Floats) -> Ints:
        return index_of[np.nan_to_num(numbers, neginf=0).astype(int)]

    colours, labels = zip(*entries, strict=True)
    scale = Scale(_("Governing fault"), colours, labels, classify)
    return Layer(scale, ("source", "intensity"), lambda numbers, intensity: numbers + 0 * intensity)


def layers_of(run: Run) -> dict[str, Layer]:
    relation, scattered = run.frozen_method().intensity_relation, ("pgv", "sigma_log10")
    layers = {
        name: Layer(scale, (name,))
        for name, scale in (("intensity", INTENSITY), ("pgv", PGV), ("avs30", AVS30))
    }
    if run.building_classes:
        layers["collapse_rate"] = Layer(
            COLLAPSE_PERCENT, ("collapse_rate",), lambda rate: 100 * rate
        )
    if run.counts_buildings:
        scale = per_cell(_("Collapsed buildings"), MESHES[run.mesh], 0.1)
        layers["collapsed"] = Layer(
            scale, ("buildings", "collapse_rate", "intensity"), collapsed_in
        )
    if run.has_population:
        layers["population"] = Layer(per_cell(_("Population"), MESHES[run.mesh]), ("population",))
    if run.is_maximum:
        layers["source"] = _governing(run)
    if run.is_detailed:
        residual = stepped(
            _("Over the attenuation relation (log)"), (-0.4, -0.23, -0.1, 0.1, 0.23, 0.4), DIVERGING
        )
        layers["pgv_engineering"] = Layer(
            replace(PGV, title=_("PGV on the engineering bedrock (cm/s)")), ("pgv_engineering",)
        )
        layers["residual_log10"] = Layer(residual, ("residual_log10",))
    if run.conditioned:
        correction = stepped(_("Correction (log)"), (-0.5, -0.3, -0.1, 0.1, 0.3, 0.5), DIVERGING)
        sigma = stepped(_("Uncertainty (log)"), (0.14, 0.17, 0.2, 0.23, 0.26, 0.3), _PURPLES)
        layers["correction_log10"] = Layer(correction, ("correction_log10",))
        layers["sigma_log10"] = Layer(sigma, ("sigma_log10",))
    for name, sigmas, sign in (("high", 1, "+"), ("low", -1, "−")):
        scale = replace(INTENSITY, title=f"{INTENSITY.title} {sign}1σ")
        layers[f"intensity-{name}"] = Layer(
            scale, scattered, partial(intensity_at, relation, sigmas)
        )

    def percent(name: str, pgv_cm_s: Floats, sigma_log10: Floats) -> Floats:
        return 100 * probability_of_reaching(relation, name, pgv_cm_s, sigma_log10)

    for slug, name in REACHABLE.items():
        scale = stepped(reach_label(name), (1, 5, 10, 25, 50, 75), _PURPLES)
        layers[f"reach-{slug}"] = Layer(scale, scattered, partial(percent, name))
    return layers


def sample_layer(run: Run, name: str, grid: Grid) -> Floats:
    from scenarios.results import read

    layer = layers_of(run)[name]

    def blocks(codes: Ints) -> Iterator[tuple[int, list[Array]]]:
        for block, (places, *columns) in read.cell_blocks(run.pk, ["place", *layer.columns], codes):
            yield block, [places, layer.derive(*columns)]

    return sample_grid(MESHES[run.mesh], blocks, grid)
