"""Finish a queued report: number it, freeze and compute its run, and issue it.

Nothing counts until the last transaction. A report whose worker died is queued again, and starts
afresh: it drops the run that it had begun.
"""

import logging
from copy import copy
from datetime import datetime

from django.conf import settings
from django.db import transaction
from django.db.models import Max, Q, QuerySet
from django.utils import translation
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from core import jobs
from core.language import in_every_language
from engine.messages import Message, Refusal
from ground.areas import Area
from scenarios.first_hour import notes
from scenarios.first_hour.asking import replayed_run
from scenarios.first_hour.conditions import JAPAN, fill_scenario, hour_note
from scenarios.first_hour.silent import silent_estimates
from scenarios.models import Run, Scenario
from scenarios.models.first_hour import FirstHourReport, Told, report_finished
from scenarios.runs.compute import perform_run
from scenarios.runs.start import create_run
from scenarios.shaking.correction import NothingToCorrectBy, usable_observations
from scenarios.shaking.from_telegrams import DRILL_MARK
from stations.models import TelegramEvent
from stations.models.telegram import lock_telegrams

Basis = FirstHourReport.Basis

logger = logging.getLogger(__name__)


def _moment(told: Told) -> datetime:
    return datetime.fromisoformat(told["origin_time"])


def _of_same_earthquake(report: FirstHourReport) -> QuerySet[FirstHourReport]:
    return FirstHourReport.objects.brief().filter(event_code=report.event_code)


def _drop_run(report: FirstHourReport) -> None:
    """Delete the run of an earlier try, which nobody has been given."""
    if run := report.run:
        report.run = None
        report.save(update_fields=["run"])
        Run.objects.filter(pk=run.pk, adopted=False, archived=False).delete()


def _scenario(report: FirstHourReport, event: TelegramEvent) -> Scenario:
    """The earthquake's one scenario, brought up to date. Each report's run is a run of it."""
    ids = _of_same_earthquake(report).exclude(run=None).values_list("run__scenario", flat=True)
    own = Scenario.objects.filter(earthquake=event.earthquake)
    told, moment = report.told, _moment(report.told)
    name = _("%(mark)s%(time)s %(name)s, first-hour estimate") % {
        "mark": DRILL_MARK if report.is_drill else "",
        "time": f"{moment.astimezone(JAPAN):%Y-%m-%d %H:%M}",
        "name": told["name"][:200],
    }
    scenario = own.filter(Q(pk=ids.first()) | Q(name=name)).first() or Scenario()
    scenario.name, scenario.earthquake = name, event.earthquake
    scenario.purpose = _("Computed automatically from JMA's telegrams.")
    fill_scenario(scenario, Area.from_json(report.area), moment, replayed_run(event))
    return scenario


@transaction.atomic
def _new_run(report: FirstHourReport, scenario: Scenario, *, corrected: bool) -> Run:
    scenario.condition = corrected
    scenario.save()
    numbered = copy(scenario)
    numbered.name += " " + _("Report %(number)s") % {"number": report.number}
    return create_run(numbered)


def _freeze(report: FirstHourReport) -> None:
    """Give the report a queued run. It refuses if one can't be made."""
    event = TelegramEvent.objects.filter(code=report.event_code).defer("placements").first()
    if not (event and event.earthquake):
        raise Refusal(Message(gettext_noop("The earthquake has been deleted.")))
    scenario = _scenario(report, event)
    scenario.save()  # before a try that may be undone
    if usable_observations(event.earthquake).exists():
        try:
            report.run = _new_run(report, scenario, corrected=True)
        except NothingToCorrectBy:
            report.notes.append(notes.as_note(notes.NO_STATION_PLACED))
    report.run = report.run or _new_run(report, scenario, corrected=False)


def _is_cancellation(told: Told) -> bool:
    return bool(told["cancelled_kinds"]) and not (told["hypocentre"] or told["highest_class"])


@transaction.atomic
def _begin(report: FirstHourReport) -> bool:
    """Number the report and freeze its run, unless a later report has overtaken it.

    It takes turns with imports, so the earthquake is stored just as the report was told of it.
    """
    lock_telegrams()
    report.refresh_from_db()
    _drop_run(report)
    if _of_same_earthquake(report).filter(pk__gt=report.pk).exists():
        jobs.cancel(report)
        return False
    last_number = _of_same_earthquake(report).aggregate(last=Max("number"))["last"]
    report.number, report.basis = (last_number or 0) + 1, Basis.OBSERVED_ONLY
    if _is_cancellation(report.told):
        report.basis, report.notes = Basis.CANCELLED, [notes.as_note(notes.CANCELLED)]
    elif not report.told["hypocentre"]:
        report.notes = [notes.as_note(notes.NO_HYPOCENTRE), *notes.of_telegrams(report.told)]
    else:
        report.notes = list(notes.of_telegrams(report.told))
        try:
            # Its names are stored in one language: the site's, whatever the worker's is.
            with transaction.atomic(), translation.override(settings.LANGUAGE_CODE):
                _freeze(report)
        except Refusal as refusal:
            report.notes.insert(0, notes.not_computed(in_every_language(refusal.message)))
    report.save(update_fields=["number", "run"])
    return True


def _compute(report: FirstHourReport, run: Run) -> None:
    """Compute the report's run. One that fails is no part of the report, but its reason is."""
    perform_run(run)
    if run.status != Run.Status.DONE:
        stopped = in_every_language(Message(gettext_noop("Its run was cancelled.")))
        report.notes.insert(0, notes.not_computed(run.error or stopped))
        report.run = None
        return
    report.basis = Basis.STATIONS if run.conditioned else Basis.HYPOCENTRE
    report.notes += notes.of_run(run)
    if run.building_classes:
        report.notes.append(notes.as_note(hour_note(run.scenario, _moment(report.told))))


def _work(report: FirstHourReport) -> None:
    if not _begin(report):
        return
    if report.run:
        _compute(report, report.run)
    estimates = silent_estimates(report.told, report.run)
    with transaction.atomic():
        outcome = {"basis": report.basis, "run": report.run, "notes": report.notes}
        jobs.finish(report, silent_estimates=estimates, **outcome)
        report.refresh_from_db(fields=["status", "finished_at", "silent_estimates"])
        try:
            with transaction.atomic():
                report_finished.send(FirstHourReport, report=report)
        except Exception:  # the report matters more than whatever follows it
            logger.exception("What follows report %s failed", report.pk)


def perform_report(report: FirstHourReport) -> None:
    """Finish a queued report here and now. Afterwards `report` holds the outcome."""
    jobs.perform(report, lambda _progress: _work(report))
