"""A run's tables of damage, for its page, the workbook, CSV and the report alike."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from django.utils.translation import gettext as _

from core.language import in_my_language
from core.rounding import Estimate, in_table
from scenarios.consequences import registry
from scenarios.consequences.base import (
    DEFAULT_RETROFIT_PERCENT,
    Consequence,
    DamageTable,
    TableOptions,
    totals_table,
)
from scenarios.consequences.coefficients import Mark
from scenarios.models import Run
from scenarios.quantities import RunQuantity
from scenarios.results.quantities import quantities_of

COEFFICIENT_TABLE = "coefficients"


def coefficient_table(run: Run, consequences: Sequence[Consequence]) -> DamageTable:
    """Each coefficient that the run froze for these consequences, with its source and its mark."""
    rows, set_name = [], ""
    for consequence in consequences:
        frozen: Any = run.frozen.consequences[consequence.name]
        set_name = frozen["coefficient_set"]
        for each in consequence.coefficients:
            then = frozen["coefficients"][each.name]
            source, mark = in_my_language(then["source"]), str(Mark(then["mark"]).label)
            rows.append([str(consequence.title), str(each.label), source, mark, then["value"]])
    return DamageTable(
        COEFFICIENT_TABLE,
        _("Coefficients used"),
        [
            _("Item"),
            _("Coefficient"),
            _("Source of the figure"),
            _("How well it is checked"),
            _("Value"),
        ],
        rows,
        text_columns=4,
        note=_("From the set “%(name)s”, as it was when the run was made.")
        % {"name": set_name or _("Standard coefficients")},
        printed_widths=(1.6, 3.4, 3.4, 1.6, 0.8),
    )


def _tables(run: Run, options: TableOptions) -> Iterator[DamageTable]:
    quantities, own = quantities_of(run), dict[str, list[RunQuantity]]()
    for quantity in quantities:
        if quantity.consequence:
            own.setdefault(quantity.consequence, []).append(quantity)
    consequences = registry.of_finished(run, [quantity.name for quantity in quantities])
    for consequence in consequences:
        tables = consequence.tables(run, own.pop(consequence.name, []), options)
        for number, table in enumerate(tables):
            yield table if number else replace(table, limits=consequence.limits)
    # A consequence that is no longer declared still has what the run stored.
    for name, stored in own.items():
        yield totals_table(run, name, stored)
    if with_coefficients := [each for each in consequences if each.coefficients]:
        yield coefficient_table(run, with_coefficients)


def damage_tables(
    run: Run, retrofit_percent: float = DEFAULT_RETROFIT_PERCENT
) -> Iterator[DamageTable]:
    """The tables of each consequence that the run has, and then its coefficients."""
    tables = _tables(run, TableOptions(retrofit_percent))
    return iter(sorted(tables, key=lambda table: not table.leads))


def damage_table_names() -> list[str]:
    """The name of every table that a run may have."""
    declared = registry.CONSEQUENCES.values()
    return [*(name for c in declared for name in (c.name, *c.more_tables)), COEFFICIENT_TABLE]


def printed(value: object) -> str:
    """A cell of such a table, for a page or a report."""
    if isinstance(value, Estimate):
        return in_table(value.exact)
    return "—" if value is None else f"{value:,}" if isinstance(value, int | float) else str(value)
