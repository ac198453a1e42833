"""How a run describes its own results: its list of quantities, and its statements."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from core.language import in_every_language
from engine.jma import CLASSES
from engine.procedures import SCATTER
from engine.spread import Spread
from engine.totalling import Grouping
from scenarios.consequences.base import Consequence
from scenarios.models import Run
from scenarios.quantities import Quantity
from scenarios.results.outcome import FrozenInputs, Outcome, Row
from scenarios.results.summaries import known
from scenarios.shaking import quantities
from scenarios.shaking.registry import kind_of

_REACHABLE_CLASSES = CLASSES[CLASSES.index("4") :]


def _declared(
    run: Run, inputs: FrozenInputs, figures: dict[str, Any], consequences: Sequence[Consequence]
) -> Iterator[tuple[Quantity, Consequence | None]]:
    """Each quantity of the run in order, with the consequence that it belongs to."""
    yield from ((quantity, None) for quantity in kind_of(run).quantities(run, figures))
    for consequence in consequences:
        yield from ((quantity, consequence) for quantity in consequence.quantities_for(run))
    if not np.isnan(inputs.cells["avs30"]).all():
        yield quantities.AVS30, None
    if "landform" in inputs.cells:
        yield quantities.landform(inputs.cells["landform"]), None


def quantity_rows(
    run: Run, inputs: FrozenInputs, outcome: Outcome, consequences: Sequence[Consequence]
) -> list[Row]:
    """The rows of `results.quantity`."""
    grouping, arrays = Grouping(*inputs.summarise.groups), inputs.cells | outcome.cells
    given = {name for figures in outcome.by_group for name in figures}
    rows: list[Row] = []
    for quantity, consequence in _declared(run, inputs, outcome.figures, consequences):
        if quantity.in_cells and quantity.name not in arrays:
            raise LookupError(f"{quantity.name} is declared, but has no cells")
        declaration, totals = quantity.to_json(inputs.mesh), {}
        if consequence:
            title = in_every_language(consequence.title)
            declaration |= {"consequence": consequence.name, "consequence_title": title}
        if quantity.total:
            if quantity.name in given or not quantity.in_cells:
                by_group = [figures.get(quantity.name) for figures in outcome.by_group]
            else:
                by_group = list(map(known, grouping.total(quantity.total, arrays[quantity.name])))
            *of_municipalities, _in_none, of_whole_area = by_group
            totals = dict(zip(inputs.municipality_codes, of_municipalities, strict=True))
            totals[""] = of_whole_area
        rows.append(
            {
                "name": quantity.name,
                "position": len(rows),
                "declaration": declaration,
                "totals": totals,
            }
        )
    return rows


def _ranges(run: Run, places: Sequence[Row]) -> dict[str, Any]:
    """At each place's strongest cell: the intensity at ±1σ, and each class's chance."""
    if not (places := [place for place in places if place["sigma_at_max"] is not None]):
        return {}
    spread = Spread(SCATTER.chosen(run.frozen.procedures), run.frozen.method)
    names = ("pgv_max", "sigma_at_max", "intensity_max")
    strongest = np.array([[place[name] for place in places] for name in names])
    columns = {
        "intensity_low": spread.intensity_at(-1, *strongest),
        "intensity_high": spread.intensity_at(1, *strongest),
        **{
            f"chance {name}": spread.probability_of_reaching(name, *strongest).round(9)
            for name in _REACHABLE_CLASSES
        },
    }
    return {"codes": [place["code"] for place in places]} | {
        n: c.tolist() for n, c in columns.items()
    }


def statement_rows(run: Run, municipalities: Sequence[Row], whole_area: Row) -> list[Row]:
    """The rows of `results.statement`, from the figures of each place."""
    places = [*municipalities, whole_area | {"code": ""}]
    statements = {"ranges": _ranges(run, places), **kind_of(run).statements(run)}
    return [{"name": name, "figures": figures} for name, figures in statements.items() if figures]
