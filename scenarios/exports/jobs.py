"""Exports that a worker makes, for the site and the API."""

import tempfile
from collections.abc import Callable
from datetime import timedelta
from pathlib import Path

from django.contrib.auth.models import User
from django.db import transaction
from django.http import Http404, StreamingHttpResponse
from django.utils import timezone, translation

from core import jobs
from imports import file_store
from scenarios.exports.bundles import DOWNLOADS
from scenarios.exports.formats import file_name
from scenarios.models import Export, Run, StudyExport

KEPT_FOR = timedelta(days=7)


@transaction.atomic
def start_export(run: Run, format_name: str, user: User, language: str) -> Export:
    run.require_results()
    job: Export = Export.objects.create(
        run=run, format=format_name, language=language, **Export.started_by(user)
    )
    jobs.enqueue(job)
    return job


def finish_with_file(job: Export | StudyExport, name: str, write: Callable[[Path], None]) -> None:
    """Write a file of this name in the job's language, and finish the job with it kept."""
    with tempfile.TemporaryDirectory(prefix="yuremap-") as folder:
        path = Path(folder, name)
        with translation.override(job.language):
            write(path)
        with transaction.atomic(), path.open("rb") as stream:
            jobs.finish(job, file=file_store.keep(stream))


def perform_export(job: Export) -> None:
    def work(progress: jobs.Progress) -> None:
        def write(path: Path) -> None:
            DOWNLOADS[job.format].write(job.run, path, progress.between(0, 0.9))

        finish_with_file(job, file_name(job.run, job.format), write)

    jobs.perform(job, work)


def download(job: Export) -> StreamingHttpResponse:
    if not job.file:
        raise Http404
    return file_store.download(
        job.file, file_name(job.run, job.format), DOWNLOADS[job.format].content_type
    )


def discard_old_exports() -> None:
    Export.objects.filter(finished_at__lt=timezone.now() - KEPT_FOR).delete()
    file_store.discard_unused()
