"""Store an import's parts in one transaction, or take them back, and write its report."""

from typing import Any

from django.db import connection, transaction
from django.utils import timezone

from core import jobs
from core.language import in_every_language
from engine.messages import Message as _
from engine.messages import Refusal
from imports import effects, recognition, report, rereading
from imports.formats import limits
from imports.formats.reading import Finding, InputRefused
from imports.models import Import, ImportedFile
from imports.parts import Part, Parts
from imports.registry import AUTO, Label


def actor(job: Import) -> str:
    """The name under which the history records what an import does."""
    return f"{job.created_by_name} (#{job.pk})"


def _import_of(part: Part, parts: Parts) -> Import:
    """The import that a part's data cite. Under `auto`, each kind gets one, with its own files."""
    job = parts.job
    if job.kind != AUTO:
        return job
    wanted = (*part.kind.options, "columns", "skip_bad")
    own: Import = Import.objects.create(
        kind=part.kind.name,
        options={name: value for name, value in job.options.items() if name in wanted},
        status=Import.Status.DONE,
        progress=1,
        created_by=job.created_by,
        created_by_name=job.created_by_name,
        started_at=timezone.now(),
        finished_at=timezone.now(),
    )
    names = [f"{file.name}/" for file in part.files]
    for row, given in zip(job.files.all(), parts.given, strict=False):
        starts = f"{given.name}/", f"{given.name.removesuffix('.gz')}/"
        if any(name.startswith(starts) for name in names):
            ImportedFile.objects.create(job=own, name=row.name, kept_id=row.kept_id)
    return own


def _save_part(part: Part, parts: Parts) -> Import:
    own = _import_of(part, parts)
    save = rereading.correct if rereading.CORRECTS in own.options else part.kind.save
    part.saved = save(part.data, own, part.reading)
    part.reading.finish()
    if own is not parts.job:
        own.report, own.listing = report.of_success(
            part.saved.summary, [part.reading], part.left_out()
        )
        own.report |= {"url": part.saved.url, "part_of": parts.job.pk}
        own.save(update_fields=["report", "listing"])
    return own


def _check_against_preview(job: Import, changes: list[dict[str, Any]]) -> None:
    """What the user agreed to remove is all that may be removed."""
    if preview := Import.objects.filter(pk=job.options.get("preview")).first():
        shown = effects.removals(preview.report.get("changes", []))
        if any(shown.get(model) != rows for model, rows in effects.removals(changes).items()):
            raise Refusal(
                _(
                    "The stored data have changed since these files were checked, and other rows "
                    "would now be removed. Nothing was imported. Read the files again."
                )
            )


def _positions(parts: Parts, imports: list[Import]) -> dict[str, Any]:
    noted = [position for reading in parts.readings() for position in reading.positions]
    points = [(lat, lon, place.value, place.file, place.row) for lat, lon, place in noted]
    not_tables = [
        own for own, p in zip(imports, parts.parts, strict=True) if not p.reading.positions
    ]
    points += [(*position, "", None) for position in effects.stored_positions(not_tables)]
    return {
        "positions": [(round(lat, 6), round(lon, 6), *rest) for lat, lon, *rest in points],
        "positions_are_a_sample": any(each.positions_are_a_sample for each in parts.readings()),
    }


def _outcome(parts: Parts, imports: list[Import], changes: list[dict[str, Any]]) -> dict[str, Any]:
    job, summary = parts.job, []
    for part in parts.parts:
        label = Label(part.kind.label)
        summary += [
            _("[%(kind)s] %(text)s", kind=label, text=line) if job.kind == AUTO else line
            for line in part.saved.summary
        ]
    stored, listing = report.of_success(summary, parts.readings(), parts.left_out())
    stored["changes"] = changes
    stored["url"] = parts.parts[0].saved.url if len(parts.parts) == 1 and not job.dry_run else ""
    stored["kinds"] = [
        {
            "name": part.kind.name,
            "label": in_every_language(part.kind.label),
            "files": len(part.skipping.files if part.skipping else part.files),
            "url": "" if job.dry_run else part.saved.url,
        }
        for part in parts.parts
    ]
    return {
        "report": stored,
        "listing": listing | (_positions(parts, imports) if job.dry_run else {}),
    }


def save(parts: Parts) -> bool:
    """Store what was read and finish the job. False if it must be read again, without some rows."""
    job = parts.job
    # An urgent import waits for no other. So it can't tell its changes from theirs, and lists none.
    is_urgent = not job.dry_run and all(part.kind.is_urgent for part in parts.parts)
    with transaction.atomic():
        if not is_urgent:
            with connection.cursor() as cursor:  # other imports are saved one after another
                cursor.execute("SELECT pg_advisory_xact_lock(hashtext('yuremap import'))")
        watched, imports = None if is_urgent else effects.Effects(actor(job)), list[Import]()
        try:
            with transaction.atomic():
                for part in parts.parts:
                    imports.append(_save_part(part, parts))
                changes = watched.changes() if watched else []
                _check_against_preview(job, changes)
                if (
                    watched
                    and job.options.get(effects.ONLY_ADDS)
                    and not job.options.get("preview")
                ):
                    job.dry_run = job.dry_run or watched.overwrites()
                outcome = _outcome(parts, imports, changes)
                # A check does everything that an import does, and then takes it back.
                transaction.set_rollback(job.dry_run)
        except InputRefused as refused:
            parts.leave_out_or_refuse(parts.parts[len(imports)], refused.problems)
            return False
        jobs.finish(job, dry_run=job.dry_run, **outcome)
    return True


def _could_skip(parts: Parts, problems: list[Finding]) -> bool:
    """Whether anything might be left to import without the files and rows that fail."""
    if parts.skips or not all(problem.place.file for problem in problems):
        return False
    if not parts.parts:  # refused as they were unpacked, or none was of a known kind
        return parts.job.kind != AUTO and len(parts.given) > 1
    tables = [table for reading in parts.readings() for table in reading.tables]
    last_header_row = {t.place.file: t.header_rows - 1 + t.sheet.first_number for t in tables}
    of_whole_files = [
        problem
        for problem in problems
        if (problem.place.row or 0) <= last_header_row.get(problem.place.file, 0)
    ]
    files = [file for part in parts.parts for file in part.files]
    return len(recognition.blamed(of_whole_files, files)) < len(files)


def refuse(parts: Parts, problems: list[Finding]) -> None:
    """Fail the job, with its problems and what the user could do next."""
    reason = _("Nothing was imported. Correct these problems and import again.")
    if len(problems) >= limits.PROBLEMS:
        reason = _(
            "Nothing was imported. These are the first %(count)s problems; there may be more.",
            count=limits.PROBLEMS,
        )
    others = (p.message for p in problems if isinstance(p.message, recognition.OtherKind))
    stored = {
        "problems": report.stored(Finding(p.place, p.message) for p in problems[: limits.PROBLEMS]),
        "tables": report.tables(parts.readings(), problems),
        "could_skip": _could_skip(parts, problems),
        "looks_like": next((message.kind.name for message in others), ""),
    }
    jobs.fail(parts.job, reason, report=stored)
