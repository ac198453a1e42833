"""A learned calibration in a run: how it is frozen, and what the run says of it."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from django.utils.translation import gettext

from engine.explanation import Caution
from engine.messages import Message as _
from engine.method import Method
from engine.tectonics import DeepRegion
from scenarios.models import Run
from scenarios.models.learned import LearnedCalibration
from scenarios.snapshot import FrozenCalibration

_NOTABLE_SLOPE = 0.2  # a quarter of the standard amplification's


def freeze_calibration(calibration_id: int) -> FrozenCalibration:
    """What a snapshot keeps of a calibration."""
    stored = LearnedCalibration.objects.values("name", "terms", "about").get(pk=calibration_id)
    return {"name": stored["name"], "terms": stored["terms"], "about": stored["about"]}


def standing_warnings(about: dict[str, Any], terms: dict[str, Any]) -> Iterator[Caution]:
    """What must be said wherever a calibration is shown or used."""
    message = _(
        "The calibration was learned from earthquakes of up to Mw %(mw)s, and %(strong)s of its "
        "%(count)s observations reached intensity 5 Lower. What holds for weak shaking is no "
        "proof for strong shaking, in which soft ground behaves differently.",
        mw=f"{about['highest_mw']:.1f}",
        strong=f"{about['strong_observations']:,}",
        count=f"{about['observations']:,}",
    )
    yield Caution("calibration_weak_shaking", message)
    if terms["slope"] > _NOTABLE_SLOPE:
        message = _(
            "The calibration narrows the difference between soft and hard ground (its slope on "
            "log AVS30 is +%(slope)s). Stations whose positions are rough cause this too, and the "
            "map then understates soft ground.",
            slope=f"{terms['slope']:.2f}",
        )
        yield Caution("calibration_flattens", message)


def _medians_only(method: Method) -> Method:
    """Without what only changes the scatter."""
    return replace(method, national_scatter=False)


def calibration_warnings(run: Run) -> Iterator[Caution]:
    """Warnings about how far a run's calibration can be trusted for it."""
    if not run.frozen.calibration:
        return
    about = run.frozen.calibration["about"]
    yield from standing_warnings(about, run.frozen.calibration["terms"])
    then, now = _medians_only(Method.from_json(about["method"])), _medians_only(run.frozen.method)
    if then != now:
        only_depth = replace(then, deep=now.deep) == now and now.deep == DeepRegion.NONE
        text = _("The calibration was learned with another method, so it may not fit this one.")
        if only_depth:
            text = _(
                "The calibration was learned with the correction for deep earthquakes, which this "
                "run lacks. For a deep source, choose that too."
            )
        yield Caution("calibration_method", text)
    if about["ground"] != run.ground_name:
        text = _(
            "The calibration was learned on the ground model “%(name)s”, "
            "so it may not fit this one.",
            name=about["ground"],
        )
        yield Caution("calibration_ground", text)
    if run.frozen.earthquake and run.source_code in about["earthquakes"]:
        text = _(
            "The calibration learned from this very earthquake, so it agrees with these "
            "observations better than it would with a new earthquake's."
        )
        yield Caution("calibration_saw_it", text)


def calibration_fact(calibration: FrozenCalibration) -> str:
    """Its name, what it learned from and its error, for a run's conditions."""
    about = calibration["about"]
    text = gettext("%(name)s (%(date)s; earthquakes: %(earthquakes)s; stations: %(stations)s).") % {
        "name": calibration["name"],
        "date": about["learned_at"][:10],
        "earthquakes": len(about["earthquakes"]),
        "stations": f"{about['stations']:,}",
    }
    if about["score"] is None:
        return text + " " + gettext("Its error could not be tested: that needs more earthquakes.")
    error = gettext(
        "Error in intensity on earthquakes that it did not learn from: %(score).2f at stations and "
        "%(score_at_places).2f elsewhere, against %(score_uncalibrated).2f without it."
    )
    text = f"{text} {error % about}"
    if about["strong_rms"] is not None:
        strong = gettext(
            "Where 5 Lower or above was observed: %(strong_rms).2f, against "
            "%(strong_rms_uncalibrated).2f without it."
        )
        text += " " + strong % about
    return text
