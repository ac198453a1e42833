"""Learn a calibration from the stored earthquakes, test it, and store it under its name."""

from collections.abc import Callable
from typing import Any

import numpy as np
from django.db import connection, transaction
from django.utils import timezone

from core import jobs
from engine.learning.archive import Archive
from engine.learning.learn import Learned, learn
from engine.learning.score import STRONG_INTENSITY, score_calibrated
from engine.learning.terms import LearnedTerms
from scenarios.comparison.archive import StoredArchive, read_archive, require_earthquakes
from scenarios.comparison.validation import report_heading
from scenarios.models.learned import About, LearnedCalibration
from stations.models import Station


def _about(
    job: LearnedCalibration, stored: StoredArchive, used: Archive, learned: Learned, figures: Any
) -> About:
    lowest = np.concatenate([event.observed.intensities().low for event in used.events])
    return {
        "method": job.method().to_json(),
        "ground": stored.ground.name,
        "ground_revision": stored.ground.revision,
        "uses_sample": stored.ground.is_sample,
        "learned_at": timezone.localtime().isoformat(timespec="seconds"),
        "earthquakes": [event.code for event in used.events],
        "highest_mw": max(event.source.mw for event in used.events),
        "stations": len(set(learned.trials[0].terms.sites.codes)),
        "observations": len(lowest),
        "strong_observations": int((lowest >= STRONG_INTENSITY).sum()),
        "score": figures and figures["score"],
        "score_at_places": figures and figures["at_places"]["score"],
        "score_uncalibrated": figures and figures["uncalibrated"]["score"],
        "strong_rms": figures and figures["strong_observed"]["rms"],
        "strong_rms_uncalibrated": figures and figures["uncalibrated"]["strong_observed"]["rms"],
    }


def _free_the_name(name: str) -> None:
    """Rename the calibration that has it. The scenarios that chose that one keep it."""
    with connection.cursor() as cursor:  # of two that finish together, one must see the other
        cursor.execute("SELECT pg_advisory_xact_lock(hashtext('yuremap calibration names'))")
    finished = LearnedCalibration.objects.finished()
    for older in finished.filter(name=name):
        new_name = f"{name[:170]} #{older.pk}"
        while finished.filter(name=new_name).exists():
            new_name += "b"
        finished.filter(pk=older.pk).update(name=new_name)


def _work(job: LearnedCalibration, progress: jobs.Progress) -> None:
    stored, method = read_archive(job), job.method()
    used = stored.archive.for_learning(method)
    require_earthquakes(used)
    learned = learn(used, method, progress.between(0.1, 0.9))
    codes = [event.code for event in used.events]
    figures = score_calibrated(used.for_scoring(), method, learned.trials, codes)
    about = _about(job, stored, used, learned, figures)
    report = {
        **(figures or {"score": None}),
        **report_heading(job, stored, job.name),
        "left_out": stored.left_out(used),
        "learned_from": {name: about[name] for name in ("earthquakes", "stations", "observations")},
        "sigmas_log10": {name: round(sigma, 4) for name, sigma in learned.sigmas.items()},
    }
    trials = [trial.to_json() for trial in learned.trials]
    with transaction.atomic():
        _free_the_name(job.name)
        jobs.finish(
            job,
            terms=trials[0]["terms"],
            trials=trials,
            station_counts=learned.counts,
            about=about,
            report=report,
        )


def perform_calibration(
    job: LearnedCalibration, echo: Callable[[float], None] | None = None
) -> None:
    """Do a queued calibration here and now. Afterwards `job` holds what was learned."""
    jobs.perform(job, lambda progress: _work(job, progress), echo)


def station_terms(calibration: LearnedCalibration) -> list[dict[str, Any]]:
    """Each station that it learned from, with all that it adds to log PGV there, and the parts."""
    terms = LearnedTerms.from_json(calibration.terms)
    sites, names = terms.sites, dict(Station.objects.values_list("code", "name"))
    of_place = terms.at_places(sites.lat_deg, sites.lon_deg, sites.avs30_m_s)
    columns = {
        "code": sites.codes,
        "name": [names.get(code, "") for code in sites.codes],
        "lat_deg": sites.lat_deg.tolist(),
        "lon_deg": sites.lon_deg.tolist(),
        "avs30": sites.avs30_m_s.tolist(),
        "earthquakes": calibration.station_counts or [None] * len(sites),
        "term_log10": (of_place + terms.own_terms).round(4).tolist(),
        "own_term_log10": terms.own_terms.round(4).tolist(),
    }
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
