"""Turn a run's snapshot and frozen inputs into all its results. Computing and verifying both do."""

from collections.abc import Callable

from scenarios.consequences import registry
from scenarios.consequences.base import Consequence, ShakenCells
from scenarios.consequences.explanation import exposure_warnings
from scenarios.consequences.own_inputs import statement_name
from scenarios.models import Run
from scenarios.results import summaries
from scenarios.results.outcome import FrozenInputs, Outcome
from scenarios.results.summaries import Values
from scenarios.runs.description import quantity_rows, statement_rows
from scenarios.shaking.base import Progress
from scenarios.shaking.registry import kind_of


def evaluate_cells(
    run: Run,
    inputs: FrozenInputs,
    progress: Progress,
    settle: Callable[[Values], Values] = lambda shaking: shaking,
) -> tuple[Outcome, list[Consequence]]:
    """The first half of `evaluate`: after it, the cells are complete."""
    kind, (group, groups) = kind_of(run), inputs.summarise.groups
    outcome = kind.compute(run, inputs, progress)
    outcome.cells = settle(outcome.cells)
    outcome.figures |= kind.figures(run, outcome.cells)
    outcome.by_group = [{} for _group_or_whole_area in range(groups + 1)]
    arrays = (
        {"key": inputs.keys, "municipality": inputs.municipality} | inputs.cells | outcome.cells
    )
    cells = ShakenCells(arrays, group, groups, inputs.facilities, inputs.own)
    return outcome, registry.compute_all(run, cells, outcome)


def add_totals(
    run: Run, inputs: FrozenInputs, outcome: Outcome, consequences: list[Consequence]
) -> None:
    """The second half of `evaluate`. It changes no cell, so they can be stored meanwhile."""
    summary = inputs.summarise(outcome.cells)
    outcome.figures |= summaries.totals(summary)
    if whole_area := outcome.by_group[-1]:
        outcome.figures["damage"] = whole_area
        if warning := kind_of(run).damage_warning:
            outcome.warnings.append(warning)
        outcome.warnings += exposure_warnings(run, whole_area)

    outcome.rows |= summaries.municipality_rows(
        inputs.municipality_codes, summary, outcome.by_group
    )
    outcome.rows["quantity"] = quantity_rows(run, inputs, outcome, consequences)
    outcome.rows["statement"] = statement_rows(run, outcome.rows["municipality"], outcome.figures)
    statements = {statement_name(name): own for name, own in inputs.own.items()}
    outcome.rows["statement"] += [
        {"name": name, "figures": figures}
        for name, figures in (statements | outcome.statements).items()
    ]


def evaluate(
    run: Run,
    inputs: FrozenInputs,
    progress: Progress,
    settle: Callable[[Values], Values] = lambda shaking: shaking,
) -> tuple[Outcome, list[Consequence]]:
    """Everything that the run stores, and the consequences that it has. It reads no table.

    `settle` sees the cells' shaking, and returns the values from which the rest is worked out.
    """
    outcome, consequences = evaluate_cells(run, inputs, progress, settle)
    add_totals(run, inputs, outcome, consequences)
    return outcome, consequences
