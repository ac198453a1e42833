"""Give runs of format 1 what later runs store as they finish: quantities, statements and a seal.

It goes by what each run stored, and recomputes no cell. No row that a run already has is changed.
"""

import logging

from django.db import transaction

from scenarios.consequences import registry
from scenarios.models import Run
from scenarios.results import write
from scenarios.results.outcome import Outcome
from scenarios.results.seal import seal_run
from scenarios.results.views import select
from scenarios.runs.description import quantity_rows, statement_rows
from scenarios.runs.inputs import read_stored

_UNSEALED = """
    SELECT id FROM scenarios_run r WHERE status = 'done' AND NOT snapshot ? 'format'
    AND NOT EXISTS (SELECT FROM results.quantity WHERE run_id = r.id) ORDER BY id"""

logger = logging.getLogger(__name__)


def _describe_and_seal(run: Run) -> None:
    from scenarios.results import read  # SQLAlchemy is slow to load

    names = [name for name in read.columns_of(run) if name not in ("municipality", "source")]
    if run.is_maximum:
        names.append("governing_source")
    if run.counts_buildings:
        names.append("collapsed_buildings")
    inputs, stored = read_stored(run, names)
    municipalities = read.table_rows(run.pk, "municipality")
    by_code = {row["code"]: row for row in municipalities}
    in_none, whole_area = dict[str, float](), run.totals.get("damage", {})
    by_group = [*(by_code[code] for code in inputs.municipality_codes), in_none, whole_area]
    outcome = Outcome(cells=stored, by_group=by_group, figures=run.totals)
    rows = quantity_rows(run, inputs, outcome, registry.of_finished(run, names))
    write.store_rows(run.pk, "quantity", rows)
    write.store_rows(run.pk, "statement", statement_rows(run, municipalities, run.totals))
    seal_run(run.pk, at_upgrade=True)


def seal_runs_of_format_1() -> None:
    """Describe and seal each that is not yet. An unreadable one does not hold up the rest."""
    for row in select(_UNSEALED):
        try:
            with transaction.atomic():
                _describe_and_seal(Run.objects.get(pk=row["id"]))
        except (ArithmeticError, LookupError, TypeError, ValueError):
            logger.exception("Run %s could not be sealed. Verify it.", row["id"])
