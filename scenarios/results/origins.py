"""The files that a run's inputs came from."""

from collections.abc import Iterable

from imports.models import ImportedFile
from scenarios.snapshot import InputFile


def files_of(import_ids: Iterable[int | None]) -> list[InputFile]:
    """The name and the checksum of each file of these imports."""
    files = ImportedFile.objects.filter(job_id__in=set(import_ids) - {None})
    rows = dict.fromkeys(files.values_list("name", "kept_id"))
    return [{"name": name, "sha256": sha256} for name, sha256 in rows]
