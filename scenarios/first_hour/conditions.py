"""The scenario that a report computes: its method, its data and its hour."""

from contextlib import suppress
from dataclasses import astuple
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

from engine.explanation import Caution
from engine.messages import Message as _
from engine.messages import Refusal
from engine.method import AUTO
from ground.areas import Area
from ground.models import GroundModel
from scenarios.consequences.choices import COEFFICIENT_SET, SCOPE, chosen_set
from scenarios.consequences.occupants import EVENING, NIGHT, NOON
from scenarios.models import LearnedCalibration, Run, Scenario
from scenarios.models.first_hour import FirstHourSettings
from scenarios.models.method_choice import MethodChoice
from scenarios.models.scenario import EARTHQUAKE
from scenarios.options import SETTINGS
from scenarios.shaking.registry import SHAKING_KINDS

JAPAN = ZoneInfo("Asia/Tokyo")
_DAY_HOURS, _EVENING_HOURS = range(8, 17), range(17, 20)
_METHOD_FIELDS = [field.attname for field in MethodChoice._meta.fields]
_PATTERN_FIELDS = (
    *("ground_id", "mesh", "buildings_id", "population_id", "curves_id"),
    *("without_buildings", "without_population", "occupants_ratio"),
)


def chosen_calibration(
    settings: FirstHourSettings, ground: GroundModel
) -> LearnedCalibration | None:
    """The office's choice, or else the newest. One from the sample is not put on real ground."""
    if not settings.use_calibration:
        return None
    learned = LearnedCalibration.objects.finished().defer("report")
    if settings.calibration_id:
        return learned.filter(pk=settings.calibration_id).first()
    # A copy that was restored from an old run has no report.
    newest = learned.exclude(report={}).filter(about__uses_sample__in=[False, ground.is_sample])
    return newest.first()


def standard_hour(moment: datetime, knows_evening: bool) -> str:
    """The hour whose people indoors stand for those at this moment."""
    hour = moment.astimezone(JAPAN).hour
    if hour in _DAY_HOURS:
        return NOON
    return EVENING if hour in _EVENING_HOURS and knows_evening else NIGHT


def _settings(pattern: Scenario, moment: datetime) -> dict[str, Any]:
    """The pattern's settings at this moment, without any that names data since deleted."""
    settings = {}
    for name, value in pattern.settings.items():
        with suppress(Refusal, KeyError):
            SETTINGS[name].parse(str(value))
            settings[name] = value
    settings.pop(SCOPE.name, None)
    entries = chosen_set(settings.get(COEFFICIENT_SET.name, COEFFICIENT_SET.default)).entries
    knows_evening = {"at_home_18", "indoors_18"} <= entries.keys()
    return settings | {"hour": standard_hour(moment, knows_evening)}


def fill_scenario(scenario: Scenario, area: Area, moment: datetime, replayed: Run | None) -> None:
    """Set all but its name and its source. It refuses if no ground model is loaded."""
    settings = FirstHourSettings.current()
    pattern = replayed.scenario if replayed else settings.pattern or Scenario()
    for name in _PATTERN_FIELDS:
        setattr(scenario, name, getattr(pattern, name))
    if replayed and GroundModel.objects.filter(pk=replayed.frozen.ground_id).exists():
        scenario.ground_id = replayed.frozen.ground_id
    scenario.area_codes = list(area.codes)
    scenario.box_deg = list(astuple(area.box)) if area.box else None
    scenario.with_damage, scenario.occupancy = True, 1.0
    scenario.settings = _settings(pattern, moment)
    scenario.calibration = chosen_calibration(
        settings, SHAKING_KINDS[EARTHQUAKE].ground_for(scenario)
    )
    # A calibration's terms are what its own method missed, so they go with no other.
    method: MethodChoice = scenario.calibration or Scenario(deep=AUTO)
    for name in _METHOD_FIELDS:
        setattr(scenario, name, getattr(method, name))


def hour_note(scenario: Scenario, moment: datetime) -> Caution:
    """Which hour's people the casualties were counted for."""
    hour, time = scenario.settings["hour"], f"{moment.astimezone(JAPAN):%H:%M}"
    if hour == NIGHT:
        text = _(
            "The earthquake was at %(time)s. Casualties are counted as at 05:00, with everyone at "
            "home.",
            time=time,
        )
    else:
        text = _(
            "The earthquake was at %(time)s. Casualties are counted for the people indoors at "
            "%(hour)s on a weekday.",
            time=time,
            hour=hour,
        )
    return Caution("hour", text)
