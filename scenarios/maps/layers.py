"""The layers of a run's map."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from django.utils.translation import gettext as _

from core.array_columns import Array
from core.scales import PURPLES, Scale, stepped
from core.tiles import Grid, sample_grid
from engine.arrays import Floats, Ints
from engine.mesh import MESHES
from engine.method import BY_SOURCE, INTENSITY_RELATIONS, OWN_INTENSITY
from engine.procedures import SCATTER
from engine.spread import Spread
from ground.labels import CLASS_LABELS
from ground.maps.scales import INTENSITY
from scenarios.models import Run
from scenarios.quantities import RunQuantity, in_order
from scenarios.results.quantities import cell_quantities, quantities_of

# The classes whose probability can be shown, by the name that they have in URLs.
REACHABLE = {"4": "4", "5-lower": "5-", "5-upper": "5+", "6-lower": "6-", "6-upper": "6+", "7": "7"}
DEFAULT_REACH = "6-"


# The layers that are offered first, in this order.
_FIRST = (
    *("intensity", "pgv", "avs30", "collapse_rate", "collapsed_buildings", "population"),
    *("governing_source", "pgv_engineering", "residual_log10", "correction_log10"),
)
# A layer has its quantity's name in URLs, but for these.
_URL_NAMES = {"collapsed_buildings": "collapsed", "governing_source": "source"}


@dataclass(frozen=True)
class Layer:
    scale: Scale
    columns: tuple[str, ...]  # the quantities that it is drawn from
    derive: Callable[..., Floats] = lambda values: values


def reach_label(name: str) -> str:
    return _("Chance of %(name)s or above (percent)") % {"name": CLASS_LABELS[name]}


def layer_name(quantity_name: str) -> str:
    """The name of a quantity's layer."""
    return _URL_NAMES.get(quantity_name, quantity_name)


def _where_shaken(numbers: Floats, intensity: Floats) -> Floats:
    return np.where(np.isnan(intensity), np.nan, numbers)


def _layer_of(quantity: RunQuantity) -> Layer:
    scale = quantity.legend_scale()
    if quantity.name == "governing_source":  # it is known under water too, where it means nothing
        return Layer(scale, (quantity.name, "intensity"), _where_shaken)
    return Layer(scale, (quantity.name,), partial(np.multiply, quantity.shown_factor))


def scatter_of(run: Run) -> Spread | None:
    """What turns a run's sigma into ranges and chances; None if this version lacks its keys."""
    method, scatter = run.frozen.method, SCATTER.versions.get(run.frozen.procedures[SCATTER.name])
    is_known = method.intensity in (*INTENSITY_RELATIONS, BY_SOURCE, OWN_INTENSITY)
    return Spread(scatter, method) if scatter and is_known else None


def _scatter_layers(spread: Spread) -> Iterator[tuple[str, Layer]]:
    columns = ("pgv", "sigma_log10", "intensity")
    for name, sigmas, sign in (("high", 1, "+"), ("low", -1, "−")):
        scale = replace(INTENSITY, title=f"{INTENSITY.title} {sign}1σ")
        yield (
            f"intensity-{name}",
            Layer(scale, columns, partial(spread.intensity_at, sigmas)),
        )

    def percent(name: str, *median: Floats) -> Floats:
        return 100 * spread.probability_of_reaching(name, *median)

    for slug, name in REACHABLE.items():
        scale = stepped(reach_label(name), (1, 5, 10, 25, 50, 75), PURPLES)
        yield f"reach-{slug}", Layer(scale, columns, partial(percent, name))


def layers_of(run: Run) -> dict[str, Layer]:
    """A layer for each quantity that has a scale; and given a sigma, the ranges and chances."""
    quantities = [each for each in in_order(cell_quantities(run), _FIRST) if each.scale]
    main = [each for each in quantities if each.name in _FIRST or each.consequence]
    layers = {layer_name(each.name): _layer_of(each) for each in main}
    if any(each.name == "sigma_log10" for each in quantities) and (spread := scatter_of(run)):
        layers.update(_scatter_layers(spread))
    return layers | {layer_name(each.name): _layer_of(each) for each in quantities}


def layer_named(run: Run, name: str) -> Layer | None:
    """One of `layers_of`. Every tile asks, so a quantity's is made without the others."""
    quantity_name = next((each for each, short in _URL_NAMES.items() if short == name), name)
    found = quantities_of(run, with_totals=False, name=quantity_name)
    if found and found[0].in_cells and found[0].scale:
        return _layer_of(found[0])
    return layers_of(run).get(name)


def layer_values(run: Run, layer: Layer, grid: Grid) -> Floats:
    """A layer's value under each pixel."""
    from scenarios.results import read  # SQLAlchemy is slow to load

    stored: list[tuple[int, list[Array]]] = []

    def blocks(number: int, codes: Ints) -> Iterator[tuple[int, list[Array]]]:
        if not number:
            stored.extend(read.cell_blocks(run.pk, ["place", *layer.columns], codes))
        return ((block, [places, columns[number]]) for block, (places, *columns) in stored)

    # A wide tile has far fewer pixels than cells, so the pixels are picked first.
    mesh = MESHES[run.mesh]
    pixels = [sample_grid(mesh, partial(blocks, n), grid) for n in range(len(layer.columns))]
    values, has_cell = pixels[0], ~np.isneginf(pixels[0])
    values[has_cell] = layer.derive(*(column[has_cell] for column in pixels))
    return values


def sample_layer(run: Run, name: str, grid: Grid) -> Floats:
    """The same, for the layer of this name."""
    return layer_values(run, layers_of(run)[name], grid)
