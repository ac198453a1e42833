"""Read a run's own list of quantities, and its stored statements."""

import json
from typing import Any

from scenarios.models import Run
from scenarios.quantities import RunQuantity
from scenarios.results.views import select


def quantities_of(run: Run, *, with_totals: bool = True, name: str = "") -> list[RunQuantity]:
    """Every quantity of a finished run, in its order; or only the one of this name."""
    totals = "totals" if with_totals else "'{}'::jsonb AS totals"
    rows = select(
        f"SELECT name, declaration, {totals} FROM results.quantity"
        " WHERE run_id = %s AND %s IN (name, '') ORDER BY position",
        [run.pk, name],
    )
    return [
        RunQuantity.from_json(
            row["name"], json.loads(row["declaration"]), json.loads(row["totals"])
        )
        for row in rows
    ]


def cell_quantities(run: Run) -> list[RunQuantity]:
    """The quantities that a run has for each cell, without their totals."""
    return [quantity for quantity in quantities_of(run, with_totals=False) if quantity.in_cells]


def totalled_quantities(run: Run) -> list[RunQuantity]:
    """The quantities that a run has for each municipality."""
    return [quantity for quantity in quantities_of(run) if quantity.total]


def statement(run: Run, name: str) -> dict[str, Any]:
    """The figures that a run stored under a name; empty if it has none."""
    query = "SELECT figures FROM results.statement WHERE run_id = %s AND name = %s"
    return next((json.loads(row["figures"]) for row in select(query, [run.pk, name])), {})
