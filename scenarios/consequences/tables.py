"""A run's tables of damage, for its page, the workbook, CSV and the report alike."""

from collections.abc import Iterator

from scenarios.consequences import registry
from scenarios.consequences.base import (
    DEFAULT_RETROFIT_PERCENT,
    DamageTable,
    TableOptions,
    totals_table,
)
from scenarios.models import Run
from scenarios.quantities import RunQuantity
from scenarios.results.quantities import quantities_of


def damage_tables(
    run: Run, retrofit_percent: float = DEFAULT_RETROFIT_PERCENT
) -> Iterator[DamageTable]:
    """The tables of each consequence that the run has."""
    quantities, own = quantities_of(run), dict[str, list[RunQuantity]]()
    for quantity in quantities:
        if quantity.consequence:
            own.setdefault(quantity.consequence, []).append(quantity)
    for consequence in registry.of_finished(run, [quantity.name for quantity in quantities]):
        yield from consequence.tables(
            run, own.pop(consequence.name, []), TableOptions(retrofit_percent)
        )
    # A consequence that is no longer declared still has what the run stored.
    for name, stored in own.items():
        yield totals_table(run, name, stored)


def printed(value: object) -> str:
    """A cell of such a table, for a page or a report."""
    return "—" if value is None else f"{value:,}" if isinstance(value, int | float) else str(value)
