"""Find what an earlier version read wrongly from its kept files, and put it right when asked.

Nothing changes by itself. An upgrade only lists the differences; staff then choose to read an
import again, which corrects those values and no others.
"""

import logging
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from django.db import transaction
from django.db.models import Model, QuerySet
from django.urls import reverse
from django.utils import timezone

from core.language import in_every_language
from engine.messages import Message as _
from engine.messages import Refusal
from imports import file_store
from imports.formats.reading import InputRefused, Reading
from imports.models import READERS_VERSION, Change, Import, Misreading
from imports.parts import Part, Parts
from imports.registry import KINDS, Misread, Saved

CORRECTS = "corrects"  # the option of an import that reads an earlier one again: that one's id

logger = logging.getLogger(__name__)


def changes_since(job: Import, model: type[Model]) -> QuerySet[Change]:
    """What staff or later imports have done to a model's rows since an import. That outranks it."""
    changes = Change.objects.filter(subject_table=model._meta.db_table)
    return changes.filter(changed_at__gt=job.finished_at or job.created_at)


def _misread_by(job: Import, data: Any, reading: Reading) -> Sequence[Misread]:
    compare = KINDS[job.kind].compare_with_stored
    return compare(data, job, reading) if compare else []


def _parts_read_again(job: Import) -> list[Part]:
    """An import's files as today's readers take them, less any that they refuse."""
    with tempfile.TemporaryDirectory(prefix="yuremap-") as folder:
        files = file_store.written_out(job.files.select_related("kept"), Path(folder))
        reader = Import(kind=job.kind, options=job.options | {"skip_bad": True})
        parts = Parts(reader, files, Path(folder), lambda _share: None)
        parts.sort()
        parts.read()
        return parts.parts


def _read_again(job: Import) -> Sequence[Misread]:
    """What today's readers make otherwise of an import's files."""
    parts = _parts_read_again(job)
    return [each for part in parts for each in _misread_by(job, part.data, part.reading)]


def read_kept_files(job: Import) -> list[Any]:
    """What its kind's reader now returns for an import's files; nothing if it can't read them."""
    try:
        with transaction.atomic():
            return [part.data for part in _parts_read_again(job)]
    except Exception:  # an upgrade must not fail over a file that was imported long ago
        logger.exception("Import %s could not be read again", job.pk)
        return []


def _stored(job: Import, misread: Misread) -> Misreading:
    return Misreading(
        origin=job,
        subject_table=misread.subject._meta.db_table,
        subject_id=misread.subject.pk,
        subject=str(misread.subject),
        difference=in_every_language(misread.difference),
    )


def find_misreadings() -> None:
    """Read the files of each import that older readers took, and list what would now differ.

    First, each kind adds to its stored rows what those readers passed over.
    """
    for kind in KINDS.values():
        if kind.complete_stored:
            kind.complete_stored()
    kinds = [name for name, kind in KINDS.items() if kind.compare_with_stored]
    older = Import.objects.filter(readers_version__lt=READERS_VERSION)
    for job in older.filter(kind__in=kinds, status=Import.Status.DONE, dry_run=False).order_by(
        "pk"
    ):
        job.misreadings.filter(corrected_at=None).delete()
        try:
            with transaction.atomic():
                Misreading.objects.bulk_create([_stored(job, each) for each in _read_again(job)])
        except (InputRefused, Refusal) as refused:
            problem = (
                refused.problems[0].message
                if isinstance(refused, InputRefused)
                else refused.message
            )
            text = _(
                "Its files would now be refused, so check what it stored: %(reason)s",
                reason=problem,
            )
            Misreading.objects.create(
                origin=job, subject=job.file_stem(), difference=in_every_language(text)
            )
        except Exception:  # an upgrade must not fail over a file that was imported long ago
            logger.exception("Import %s could not be read again", job.pk)
    older.update(readers_version=READERS_VERSION)


def correct(data: Any, job: Import, reading: Reading) -> Saved:
    """Correct the values that the import named in `job`'s options read wrongly, and no others."""
    earlier, now = Import.objects.get(pk=job.options[CORRECTS]), timezone.now()
    found = _misread_by(earlier, data, reading)
    for misread in found:
        misread.correct(job)
    earlier.misreadings.filter(corrected_at=None).delete()
    corrected = [_stored(earlier, misread) for misread in found]
    for each in corrected:
        each.corrected_at = now
    Misreading.objects.bulk_create(corrected)
    summary = _("Corrected: %(count)s. Finished runs stay as they are.", count=f"{len(found):,}")
    return Saved([summary], reverse("admin:imports_misreading_changelist"))
