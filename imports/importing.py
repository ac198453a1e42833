"""An import from start to finish. The upload page and the command both come through here."""

import tempfile
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import IO, Any

from django.contrib.auth.models import User
from django.db import transaction

from core import jobs
from core.history import acting_as
from engine.messages import Message as _
from engine.messages import Refusal
from imports import file_store, storing
from imports.formats import limits
from imports.formats.files import InputFile, too_large
from imports.formats.reading import InputRefused
from imports.models import Import, ImportedFile
from imports.parts import Parts
from imports.signals import data_imported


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


@transaction.atomic
def start_again(
    earlier: Import, kind: str, options: dict[str, Any], dry_run: bool, user: User
) -> Import:
    """Hand the kept files of an earlier import to the workers, as a new one."""
    job = create_import(kind, [], options=options, dry_run=dry_run, user=user)
    ImportedFile.objects.bulk_create(
        ImportedFile(job=job, name=file.name, kept_id=file.kept_id) for file in earlier.files.all()
    )
    jobs.enqueue(job)
    return job


def perform_import(
    job: Import, files: list[InputFile] | None = None, echo: Callable[[float], None] | None = None
) -> None:
    """Read the job's files (its kept copies, unless given) and save all of them or nothing."""

    def work(progress: jobs.Progress) -> None:
        with (
            tempfile.TemporaryDirectory(prefix="yuremap-") as folder,
            acting_as(storing.actor(job)),
        ):
            given = files or file_store.written_out(job.files.select_related("kept"), Path(folder))
            parts = Parts(job, given, Path(folder), progress.between(0, 0.9))
            try:
                parts.sort()
                parts.read()
                while not storing.save(parts):
                    parts.read()
            except InputRefused as refused:
                storing.refuse(parts, refused.problems)

    was_queued = job.status == Import.Status.QUEUED
    jobs.perform(job, work, echo)
    if was_queued and job.status == Import.Status.DONE and not job.dry_run:
        kinds = {kind["name"] for kind in job.report["kinds"]}
        data_imported.send_robust(Import, kinds=kinds)


def local_files(paths: Sequence[Path]) -> list[InputFile]:
    for path in paths:
        if not path.is_file():
            raise Refusal(_("%(path)s: there is no such file.", path=path))
        if path.stat().st_size > limits.FILE_BYTES:
            raise Refusal(_("%(code)s: %(text)s", code=path, text=too_large(limits.FILE_BYTES)))
    # Files of one name are told apart by their folders.
    repeats = Counter(path.name for path in set(paths))
    return [
        InputFile(_file_name(path.absolute().parts[-2 if repeats[path.name] > 1 else -1 :]), path)
        for path in paths
    ]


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


def _file_name(parts: Sequence[str]) -> str:
    """Unzipping a Japanese archive on Linux often leaves its names in CP932."""
    raw = bytes(Path(*parts))
    try:
        return raw.decode()
    except UnicodeDecodeError:
        return raw.decode("cp932", "replace")
