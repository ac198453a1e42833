"""Adopt, archive and delete an edition as a whole. None of it touches its figures."""

from django.db import transaction

from engine.messages import Message as _
from engine.messages import Refusal
from scenarios.models import Run, Scenario
from scenarios.models.study import Edition, Study
from scenarios.runs.curation import set_marks
from scenarios.studies.facts import data_that_differ


def _mark(edition: Edition, **marks: bool) -> None:
    """Mark the edition first: its runs may lose a mark only once it has."""
    Edition.objects.filter(pk=edition.pk).update(**marks)
    for run in edition.runs:
        set_marks(run, **marks)


@transaction.atomic
def set_edition_marks(
    edition: Edition, *, adopted: bool | None = None, archived: bool | None = None
) -> None:
    """A study has one adopted edition, so adopting another archives the last."""
    Study.objects.select_for_update(no_key=True).get(pk=edition.study_id)
    if adopted or edition.is_unfinished:
        edition.require_results()
    if adopted:
        if data_that_differ(list(edition.runs.defer(None))):
            text = _(
                "The data changed while this edition was being computed, so it can't be adopted. "
                "Compute the study again."
            )
            raise Refusal(text)
        for earlier in edition.study.editions.filter(adopted=True).exclude(pk=edition.pk):
            _mark(earlier, adopted=False, archived=True)
    marks = {"adopted": adopted, "archived": archived}
    if given := {name: mark for name, mark in marks.items() if mark is not None}:
        _mark(edition, **given)
    edition.refresh_from_db(fields=list(marks))


@transaction.atomic
def delete_edition(edition: Edition) -> None:
    """Delete it with its runs. A run that staff have adopted or archived by itself stays."""
    edition = Edition.objects.select_for_update().get(pk=edition.pk)
    named = {"name": edition.study_name, "number": edition.number}
    if edition.is_unfinished or edition.adopted or edition.archived:
        text = _(
            "Edition %(number)s of “%(name)s” is adopted, archived or being computed, "
            "so it can't be deleted.",
            **named,
        )
        raise Refusal(text)
    if later := Edition.objects.filter(previous=edition).first():
        text = _(
            "Edition %(number)s of “%(name)s” can't be deleted: “%(other)s” is compared with it.",
            other=later.study_name,
            **named,
        )
        raise Refusal(text)
    unmarked = list(edition.runs.filter(adopted=False, archived=False).values_list("pk", flat=True))
    edition.delete()
    Run.objects.brief().filter(pk__in=unmarked).delete()


@transaction.atomic
def delete_study(study: Study) -> None:
    """Delete it with its editions, and those of its scenarios that are then left with no run."""
    for edition in study.editions.all():
        delete_edition(edition)
    scenario_ids = list(study.members.values_list("scenario", flat=True))
    study.delete()
    Scenario.objects.filter(pk__in=scenario_ids, runs=None).delete()
