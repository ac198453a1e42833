"""What first-hour reports call on. Every process loads this, so it imports little."""

from typing import Any

from django.dispatch import receiver

from core import jobs
from scenarios.first_hour.asking import DRILL_AREAS
from scenarios.models import Run
from scenarios.models.briefing import BriefingMail, MailSettings
from scenarios.models.first_hour import FirstHourReport, report_finished


@receiver(report_finished)
def queue_mail(report: FirstHourReport, **kwargs: Any) -> None:
    """Have a worker send the report, in a queue of its own so that no report waits for it."""
    settings = MailSettings.current()
    if not settings.is_on or (report.is_drill and not settings.send_drills):
        return
    mail, is_new = BriefingMail.objects.get_or_create(
        report=report,
        defaults={
            "waiting_for": settings.recipients.split(),
            "created_by_name": report.created_by_name,
        },
    )
    if is_new:
        jobs.enqueue(mail)


def run_of_drill(event_id: str) -> Run | None:
    """The run that a drill replays, whose area and ground its reports take."""
    return Run.objects.filter(drills__event_id=event_id).first()


DRILL_AREAS.append(run_of_drill)
