"""Downloads of a study's edition, which a worker makes for the site and the API."""

import mimetypes
from collections.abc import Callable
from pathlib import Path

from django.contrib.auth.models import User
from django.db import transaction
from django.http import Http404, StreamingHttpResponse
from django.utils import timezone

from core import jobs
from engine.messages import Message as _
from engine.messages import Refusal
from imports import file_store
from scenarios.exports.jobs import KEPT_FOR, finish_with_file
from scenarios.exports.study_formats import StudyFormat, study_formats
from scenarios.models.study import Edition, StudyExport
from scenarios.studies.description import describe


def checked_format(edition: Edition, name: str, code: str) -> StudyFormat:
    """The format of this name, if the edition can be written in it for this municipality."""
    edition.require_results()
    if not (chosen := study_formats().get(name)):
        raise Refusal(_("Choose one of these: %(names)s", names=", ".join(study_formats())))
    if code and not chosen.by_municipality:
        raise Refusal(_("This download is of the whole study. Choose no municipality."))
    if code and all(place.code != code for place in describe(edition).places):
        raise Refusal(_("The municipality %(code)s is not in this study's area.", code=code))
    return chosen


def file_name(edition: Edition, chosen: StudyFormat, code: str) -> str:
    """A name such as study-3-edition-2-sheet-14101.pdf."""
    parts = [
        f"study-{edition.study_id}-edition-{edition.number}",
        "" if chosen.name == chosen.suffix else chosen.name,
        code,
        "sample" if edition.runs.filter(uses_sample=True).exists() else "",
    ]
    return f"{'-'.join(filter(None, parts))}.{chosen.suffix_of(code)}"


def write_edition(
    edition: Edition, chosen: StudyFormat, code: str, path: Path, progress: Callable[[float], None]
) -> None:
    """Write the file, in the active language."""
    chosen.write(edition, path, progress, **({"code": code} if chosen.by_municipality else {}))


@transaction.atomic
def start_study_export(
    edition: Edition, format_name: str, code: str, user: User, language: str
) -> StudyExport:
    checked_format(edition, format_name, code)
    job: StudyExport = StudyExport.objects.create(
        edition=edition,
        format=format_name,
        municipality_code=code,
        language=language,
        **StudyExport.started_by(user),
    )
    jobs.enqueue(job)
    return job


def perform_study_export(job: StudyExport) -> None:
    def work(progress: jobs.Progress) -> None:
        chosen, code = checked_format(job.edition, job.format, ""), job.municipality_code

        def write(path: Path) -> None:
            write_edition(job.edition, chosen, code, path, progress.between(0, 0.95))

        finish_with_file(job, file_name(job.edition, chosen, code), write)

    jobs.perform(job, work)


def download(job: StudyExport) -> StreamingHttpResponse:
    if not (job.file and (chosen := study_formats().get(job.format))):
        raise Http404
    name = file_name(job.edition, chosen, job.municipality_code)
    content_type = chosen.content_type
    if not name.endswith(chosen.suffix):
        content_type = mimetypes.guess_type(name)[0] or "application/octet-stream"
    return file_store.download(job.file, name, content_type)


def discard_old_study_exports() -> None:
    """Forget them. Their files go when the unused ones are next discarded."""
    StudyExport.objects.filter(finished_at__lt=timezone.now() - KEPT_FOR).delete()
