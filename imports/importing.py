"""An import from start to finish. The upload page and the command both come through here."""

import tempfile
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import IO, Any

from django.contrib.auth.models import User
from django.db import connection, transaction

from core import jobs
from core.history import acting_as
from core.language import in_every_language
from engine.messages import Message as _
from engine.messages import Refusal
from imports import file_store, report
from imports.formats import limits
from imports.formats.files import InputFile, too_large, unpack
from imports.formats.reading import InputRefused, Reading
from imports.models import Import, ImportedFile
from imports.registry import KINDS


@transaction.atomic
def create_import(
    kind: str,
    files: Sequence[tuple[str, IO[bytes] | None]],
    *,
    options: dict[str, Any],
    dry_run: bool = False,
    user: User | None = None,
) -> Import:
    """Record an import and keep its files. Nothing is read yet."""
    job: Import = Import.objects.create(
        kind=kind,
        options={name: value for name, value in options.items() if value},
        dry_run=dry_run,
        **Import.started_by(user),
    )
    for name, stream in files:
        ImportedFile.objects.create(
            job=job, name=name, kept=file_store.keep(stream) if stream else None
        )
    return job


@transaction.atomic
def start_import(
    kind: str, uploads: Sequence[Any], options: dict[str, Any], dry_run: bool, user: User
) -> Import:
    """Keep uploaded files and hand them to the workers, in one transaction."""
    job = create_import(
        kind, [(file.name, file) for file in uploads], options=options, dry_run=dry_run, user=user
    )
    jobs.enqueue(job)
    return job


def _read_and_save(job: Import, files: list[InputFile], reading: Reading) -> None:
    kind = KINDS[job.kind]
    data = kind.read(unpack(files, reading), reading)
    with transaction.atomic():
        with connection.cursor() as cursor:  # imports are saved one after another
            cursor.execute("SELECT pg_advisory_xact_lock(hashtext('yuremap import'))")
        with transaction.atomic():
            saved = kind.save(data, job, reading)
            reading.finish()
            # A check does everything that an import does, and then takes it back.
            transaction.set_rollback(job.dry_run)
        jobs.finish(
            job,
            report={
                "summary": [in_every_language(line) for line in saved.summary],
                "warnings": report.stored(reading.warnings),
                "url": "" if job.dry_run else saved.url,
            },
        )


def perform_import(
    job: Import, files: list[InputFile] | None = None, echo: Callable[[float], None] | None = None
) -> None:
    """Read the job's files (its kept copies, unless given) and save all of them or nothing."""

    def work(progress: jobs.Progress) -> None:
        with tempfile.TemporaryDirectory(prefix="yuremap-") as folder:
            tokyo_datum = job.options.get("datum") == "tokyo"
            reading = Reading(
                Path(folder), tokyo_datum, progress.between(0, 0.9), options=job.options
            )
            try:
                with acting_as(f"{job.created_by_name} (#{job.pk})"):
                    _read_and_save(
                        job,
                        files
                        or file_store.written_out(job.files.select_related("kept"), Path(folder)),
                        reading,
                    )
            except InputRefused as refused:
                reason = _("Nothing was imported. Correct these problems and import again.")
                if len(refused.problems) >= limits.PROBLEMS:
                    reason = _(
                        "Nothing was imported. These are the first %(count)s problems; "
                        "there may be more.",
                        count=limits.PROBLEMS,
                    )
                jobs.fail(job, reason, report={"problems": report.stored(refused.problems)})

    jobs.perform(job, work, echo)


def local_files(paths: Sequence[Path]) -> list[InputFile]:
    for path in paths:
        if not path.is_file():
            raise Refusal(_("%(path)s: there is no such file.", path=path))
        if path.stat().st_size > limits.FILE_BYTES:
            raise Refusal(_("%(code)s: %(text)s", code=path, text=too_large(limits.FILE_BYTES)))
    return [InputFile(_file_name(path), path) for path in paths]


def import_paths(
    kind: str,
    paths: Sequence[Path],
    *,
    dry_run: bool = False,
    echo: Callable[[float], None] | None = None,
    **options: Any,
) -> Import:
    """Import files of this machine here and now. The returned job holds the outcome."""
    files = local_files(paths)
    with ExitStack() as stack:
        streams = [
            (f.name, None if dry_run else stack.enter_context(f.path.open("rb"))) for f in files
        ]
        job = create_import(kind, streams, options=options, dry_run=dry_run)
    perform_import(job, files, echo)
    return job


def _file_name(path: Path) -> str:
    """Unzipping a Japanese archive on Linux often leaves its names in CP932."""
    raw = bytes(Path(path.name))
    try:
        return raw.decode()
    except UnicodeDecodeError:
        return raw.decode("cp932", "replace")
