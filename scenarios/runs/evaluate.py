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


def evaluate(
    run: Run,
    inputs: FrozenInputs,
    progress: Progress,
    settle: Callable[[Values], Values] = lambda shaking: shaking,
) -> tuple[Outcome, list[Consequence]]:
    """Everything that the run stores, and the consequences that it has. It reads no table.

    `settle` sees the cells' shaking, and returns the values from which the rest is worked out.
    """
    kind, summarise = kind_of(run), inputs.summarise
    outcome = kind.compute(run, inputs, progress)
    outcome.cells = settle(outcome.cells)
    summary = summarise(outcome.cells)
    outcome.figures |= summaries.totals(summary) | kind.figures(run, outcome.cells)
    outcome.by_group = [{} for _group_or_whole_area in range(len(summary.cells) + 1)]

    arrays = (
        {"key": inputs.keys, "municipality": inputs.municipality} | inputs.cells | outcome.cells
    )
    cells = ShakenCells(arrays, *summarise.groups, inputs.facilities, inputs.own)
    consequences = registry.compute_all(run, cells, outcome)
    if whole_area := outcome.by_group[-1]:
        outcome.figures["damage"] = whole_area
        if kind.damage_warning:
            outcome.warnings.append(kind.damage_warning)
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
    return outcome, consequences
