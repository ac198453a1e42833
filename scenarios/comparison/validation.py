"""Score a method on the stored earthquakes.

A report has the figures of engine/learning/score.py, and `method`, `ground`, `calibration`,
`uses_sample` and `left_out`. A calibration's own report is the same, for its own method.
"""

from collections.abc import Callable, Sequence
from typing import Any

from core import jobs
from engine.learning.learn import Trial
from engine.learning.score import score, score_calibrated
from engine.messages import Message as _
from engine.messages import Refusal
from scenarios.comparison.archive import StoredArchive, read_archive, require_earthquakes
from scenarios.models.learned import ArchiveJob, LearnedCalibration, Validation


def report_heading(
    job: ArchiveJob, stored: StoredArchive, calibration: str | None
) -> dict[str, Any]:
    """What a report says of how it was made."""
    return {
        "method": job.method().to_json(),
        "calibration": calibration,
        "ground": stored.ground.name,
        "uses_sample": stored.ground.is_sample,
    }


def trials_of(calibration: LearnedCalibration) -> Sequence[Trial]:
    """Its trials. A copy that was restored from a run has only its terms."""
    if calibration.trials:
        return [Trial.from_json(each) for each in calibration.trials]
    return [Trial.of_terms_alone(calibration.terms)]


def _report(job: Validation) -> dict[str, Any]:
    stored, calibration = read_archive(job), job.calibration
    archive = stored.archive.for_scoring()
    require_earthquakes(archive)
    left_out = stored.left_out(archive)
    if not calibration:
        figures = score(archive, job.method())
    else:
        learned_from = calibration.about["earthquakes"]
        found = score_calibrated(archive, job.method(), trials_of(calibration), learned_from)
        if not (figures := found or {}):
            raise Refusal(
                _(
                    "The calibration learned from each of these earthquakes, so none can test it. "
                    "Import more earthquakes."
                )
            )
        scored = {each["code"] for each in figures["by_earthquake"]}
        left_out["learned_from"] = [e.code for e in archive.events if e.code not in scored]
    heading = report_heading(job, stored, calibration.name if calibration else None)
    return figures | heading | {"left_out": left_out}


def perform_validation(job: Validation, echo: Callable[[float], None] | None = None) -> None:
    """Do a queued validation here and now. Afterwards `job` holds the report."""
    jobs.perform(job, lambda _progress: jobs.finish(job, report=_report(job)), echo)
