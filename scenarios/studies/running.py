"""Run a study: freeze all its scenarios at once into an edition, and compute them in turn."""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Max

from core import jobs
from engine.messages import Message as _
from engine.messages import Refusal
from ground.models import GroundModel
from scenarios.consequences.exposure import chosen_data
from scenarios.models import Run, Scenario
from scenarios.models.shared_settings import METHOD_FIELDS
from scenarios.models.study import Edition, EditionRun, Study, StudyMember
from scenarios.runs.compute import perform_run
from scenarios.runs.start import create_run
from scenarios.studies.making import needs_own_method, refuse_if_invalid

_WAIT_S = 0.2


def scenarios_of(study: Study) -> list[tuple[StudyMember, Scenario]]:
    """Each earthquake with its scenario as the study would run it now. Never save those.

    "The newest" data is chosen here, once for all of them.
    """
    shared = study.shared_values()
    if ground := study.ground or GroundModel.objects.first():
        population, stock = chosen_data(Scenario(**shared), ground)
        shared |= {
            "ground": ground,
            "population": population,
            "buildings": stock,
            "without_population": not population,
            "without_buildings": not stock,
        }
    members = list(study.members.select_related("scenario"))
    for member in members:
        keeps_method = member.has_own_method or needs_own_method(member.scenario)
        for name, value in shared.items():
            if not (keeps_method and name in METHOD_FIELDS):
                setattr(member.scenario, name, value)
        member.scenario.box_deg = None
    return [(member, member.scenario) for member in members]


def edition_to_compare(study: Study) -> Edition | None:
    """The previous study's standing edition, or else this study's own adopted one."""
    of_previous = study.previous.standing_edition() if study.previous else None
    return of_previous or study.editions.filter(adopted=True).first()


def new_edition(study: Study, runs: Sequence[tuple[str, Run]], user: User | None) -> Edition:
    """The study's next edition, of these runs under these names. Call it in a transaction."""
    edition: Edition = Edition.objects.create(
        study=study,
        number=(study.editions.aggregate(last=Max("number"))["last"] or 0) + 1,
        study_name=study.name,
        purpose=study.purpose,
        previous=edition_to_compare(study),
        **Edition.started_by(user),
    )
    EditionRun.objects.bulk_create(
        EditionRun(edition=edition, run=run, name=name, position=position)
        for position, (name, run) in enumerate(runs, 1)
    )
    return edition


@transaction.atomic
def create_edition(study: Study, user: User | None = None) -> Edition:
    """A queued edition that no worker knows of. If one scenario is refused, nothing is made."""
    study = Study.objects.select_for_update(no_key=True).get(pk=study.pk)
    if study.editions.filter(status__in=Edition.UNFINISHED).exists():
        raise Refusal(_("This study is being computed. Wait for that to end, or cancel it."))
    runs = []
    for member, scenario in scenarios_of(study):
        try:
            refuse_if_invalid(scenario)
            runs.append((member.name, create_run(scenario, user, study.purpose)))
        except Refusal as refusal:
            raise Refusal(_("%(code)s: %(text)s", code=member.name, text=refusal.message)) from None
    if not runs:
        raise Refusal(_("Add at least one earthquake to the study."))
    return new_edition(study, runs, user)


@transaction.atomic
def start_edition(study: Study, user: User | None = None) -> Edition:
    """Create an edition and hand it to the workers, in one transaction."""
    edition = create_edition(study, user)
    jobs.enqueue(edition)
    return edition


@transaction.atomic
def cancel_edition(edition: Edition) -> bool:
    """Cancel it, with its runs that have not ended. False if it had already ended."""
    if not jobs.cancel(edition):
        return False
    for run in edition.runs:
        jobs.cancel(run)
    return True


def _note_progress(edition: Edition, echo: Callable[[float], None] | None) -> None:
    """Store the mean progress of its runs. Unlike `jobs.Progress`, this never ends a run."""
    states = edition.runs.values_list("status", "progress")
    shares = [share if status in Run.UNFINISHED else 1 for status, share in states]
    share = sum(shares) / len(shares)
    Edition.objects.filter(pk=edition.pk, status=Edition.Status.RUNNING).update(progress=share)
    if echo:
        echo(share)


def _work(edition: Edition, echo: Callable[[float], None] | None) -> None:
    # Any worker may take a run that has waited for long, so each is looked up afresh.
    while unfinished := list(edition.runs.filter(status__in=Run.UNFINISHED)):
        if jobs.ending.is_set():
            raise InterruptedError
        if waiting := next((run for run in unfinished if run.status == Run.Status.QUEUED), None):
            whole = Run.objects.get(pk=waiting.pk)
            perform_run(whole, lambda _share: _note_progress(edition, echo))
        else:
            for run in unfinished:
                jobs.fail_if_interrupted(run)
            time.sleep(_WAIT_S)
        _note_progress(edition, echo)
    lacking = edition.entries.exclude(run__status=Run.Status.DONE).values_list("name", flat=True)
    if lacking:
        raise Refusal(
            _(
                "These earthquakes were not computed: %(names)s. "
                "Mend the cause or remove them, and compute the study again.",
                names=", ".join(lacking),
            )
        )
    jobs.finish(edition)


def perform_edition(edition: Edition, echo: Callable[[float], None] | None = None) -> None:
    """Compute a queued edition here and now. One run's failure doesn't stop the others."""
    try:
        jobs.perform(edition, lambda _progress: _work(edition, echo))
    except KeyboardInterrupt:
        with suppress(Exception):  # the interruption may have broken the connection
            for run in edition.runs:
                jobs.cancel(run)
        raise
