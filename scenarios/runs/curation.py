"""Adopt, archive and comment on runs. None of it touches their figures."""

from django.contrib.auth.models import User
from django.db import transaction

from engine.messages import Message as _
from engine.messages import Refusal
from scenarios.models import Run, RunComment, Scenario
from scenarios.models.study import EditionRun

LONGEST_COMMENT = 5_000


def _refuse_if_held(**filters: object) -> None:
    """Refuse to take a mark from a run that has it through its study."""
    if entry := EditionRun.objects.filter(**filters).select_related("edition").first():
        raise Refusal(
            _(
                "Run %(run)s is adopted or archived as part of edition %(number)s of “%(name)s”. "
                "Change that on the study's page.",
                run=entry.run_id,
                number=entry.edition.number,
                name=entry.edition.study_name,
            )
        )


@transaction.atomic
def set_marks(run: Run, *, adopted: bool | None = None, archived: bool | None = None) -> None:
    """A scenario has one adopted run, so adopting another takes the mark from the last."""
    if adopted or run.is_unfinished:
        run.require_results()
    Scenario.objects.select_for_update(no_key=True).get(pk=run.scenario_id)
    if adopted is False:
        _refuse_if_held(run=run, edition__adopted=True)
    if archived is False:
        _refuse_if_held(run=run, edition__archived=True)
    if adopted:
        earlier = Run.objects.filter(scenario=run.scenario_id, adopted=True).exclude(pk=run.pk)
        _refuse_if_held(run__in=earlier, edition__adopted=True)
        # It may have been published, so it stays safe from deletion.
        earlier.update(adopted=False, archived=True)
    marks = {"adopted": adopted, "archived": archived}
    Run.objects.filter(pk=run.pk).update(
        **{name: mark for name, mark in marks.items() if mark is not None}
    )
    run.refresh_from_db(fields=list(marks))


def add_comment(run: Run, text: str, user: User) -> RunComment:
    text = text.replace("\0", "").strip()
    if not 0 < len(text) <= LONGEST_COMMENT:
        raise Refusal(
            _("Write a comment of up to %(limit)s characters.", limit=f"{LONGEST_COMMENT:,}")
        )
    return RunComment.objects.create(run=run, text=text, written_by=user.get_username())
