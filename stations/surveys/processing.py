"""A stored analysis from start to finish."""

import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import IO, Any

from django.contrib.auth.models import User
from django.db import transaction

import engine
from core import jobs
from core.history import acting_as
from core.language import in_every_language
from engine.messages import Message as _
from engine.messages import Refusal
from engine.survey.curve import DispersionCurve
from engine.survey.settings import Settings
from imports import file_store, report
from imports.formats.reading import InputRefused, Reading
from stations.models import Analysis, AnalysisFile, Survey
from stations.surveys import kinds
from stations.surveys.summary import refresh

Upload = tuple[str, IO[bytes]]

NO_CURVE = _("A profile needs a dispersion curve. Add an array, or import a curve, first.")


@transaction.atomic
def create_analysis(
    survey: Survey,
    kind: str,
    settings: Settings,
    *,
    files: Sequence[Upload] = (),
    positions: Sequence[Upload] = (),
    options: dict[str, Any] | None = None,
    replaces: Analysis | None = None,
    user: User | None = None,
) -> Analysis:
    """One that `replaces` another keeps its files, but for those that are given anew."""
    if kind == Analysis.Kind.PROFILE and not survey.curve:
        raise Refusal(NO_CURVE)
    analysis: Analysis = Analysis.objects.create(
        survey=survey,
        kind=kind,
        settings=settings.to_json(),
        options={name: value for name, value in (options or {}).items() if value},
        replaces=replaces,
        **Analysis.started_by(user),
    )
    for is_positions, uploads in ((False, files), (True, positions)):
        kept = [(name, file_store.keep(stream).pk) for name, stream in uploads]
        if replaces and not kept:
            kept = list(
                replaces.files.filter(is_positions=is_positions).values_list("name", "kept")
            )
        for name, kept_id in kept:
            AnalysisFile.objects.create(
                analysis=analysis, name=name, is_positions=is_positions, kept_id=kept_id
            )
    return analysis


def _inputs(analysis: Analysis, scratch: Path) -> kinds.Inputs:
    if analysis.kind == Analysis.Kind.PROFILE:
        if not analysis.survey.curve:
            raise Refusal(NO_CURVE)
        return kinds.Inputs(curve=DispersionCurve.from_json(analysis.survey.curve))
    rows = analysis.files.select_related("kept")
    files, positions = (
        file_store.written_out(rows.filter(is_positions=each), scratch) for each in (False, True)
    )
    return kinds.Inputs(files, positions)


@transaction.atomic
def _store(analysis: Analysis, result: Any, reading: Reading) -> None:
    survey = Survey.objects.select_for_update(no_key=True).filter(pk=analysis.survey_id).first()
    notes = [in_every_language(note) for note in result.notes]
    jobs.finish(
        analysis,
        result=result.to_json(),
        report={"summary": notes, "warnings": report.stored(reading.warnings)},
        engine_version=engine.VERSION,
        in_use=True,
    )
    assert survey  # or the analysis would have gone with it
    survey.analyses.filter(pk=analysis.replaces_id or 0).update(in_use=False)
    refresh(survey, newest=analysis)


def perform_analysis(analysis: Analysis, echo: Callable[[float], None] | None = None) -> None:
    def work(progress: jobs.Progress) -> None:
        with tempfile.TemporaryDirectory(prefix="yuremap-") as name:
            reading = Reading(Path(name), options=analysis.options)
            settings = kinds.settings_of(analysis.kind, changes=analysis.settings)
            try:
                result = kinds.analyse(
                    analysis.kind, _inputs(analysis, Path(name)), settings, reading, progress
                )
            except InputRefused as refused:
                reason = _("The files could not be used. Correct these problems and try again.")
                jobs.fail(analysis, reason, report={"problems": report.stored(refused.problems)})
                return
        with acting_as(analysis.created_by_name):
            _store(analysis, result, reading)

    jobs.perform(analysis, work, echo)
