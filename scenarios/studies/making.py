"""Make a study, add and remove its earthquakes, and copy it as the start of the next."""

from collections.abc import Iterable
from copy import copy
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Max
from django.utils import timezone
from django.utils.translation import gettext

from engine.messages import Message as _
from engine.messages import Refusal
from engine.method import NATIONAL, PRESETS, STANDARD
from engine.tectonics import is_subduction
from ground.areas import Area
from ground.models import Office
from scenarios.areas import current_names, describe_area
from scenarios.models import Fault, Scenario, ShakingMap
from scenarios.models.shared_settings import METHOD_FIELDS
from scenarios.models.study import Study, StudyMember
from stations.models import Earthquake

MOST_EARTHQUAKES = 50
_LONGEST_NAME = 200
# What makes a new scenario's method the plain preset, whatever the study's is.
_PLAIN_METHOD = {name: Scenario._meta.get_field(name).get_default() for name in METHOD_FIELDS}  # type: ignore[union-attr]


def default_name(area_codes: Iterable[str]) -> str:
    """A name from the area and the year."""
    area = Area(tuple(area_codes))
    return gettext("%(area)s earthquake damage study %(year)s") % {
        "area": describe_area(area, current_names(area), most=3),
        "year": timezone.localdate().year,
    }


def last_adopted(area_codes: Iterable[str]) -> Study | None:
    """The newest study of this area that has an adopted edition."""
    return Study.objects.filter(area_codes=sorted(area_codes), editions__adopted=True).first()


def refuse_if_invalid(subject: Study | Scenario) -> None:
    """Raise a Refusal with the first rule that it breaks."""
    try:
        subject.clean()
    except ValidationError as error:
        raise Refusal(_("%(name)s", name=error.messages[0])) from None


@transaction.atomic
def create_study(
    name: str = "", faults: Iterable[Fault] = (), *, beneath: bool = False, **fields: Any
) -> Study:
    """A study of these faults. Its area is the office's, unless `area_codes` is given."""
    codes = sorted(fields.pop("area_codes", None) or Office.current().area_codes)
    fields.setdefault("previous", last_adopted(codes))
    study = Study(name=(name or default_name(codes))[:_LONGEST_NAME], area_codes=codes, **fields)
    refuse_if_invalid(study)
    study.save()
    add_earthquakes(study, faults=faults, beneath=beneath)
    return study


def _source_name(scenario: Scenario) -> str:
    """What a scenario's earthquake is called in a study, until staff rename it."""
    if source := scenario.source():
        name = f"{source.name or source.code} {scenario.case.name if scenario.case else ''}".strip()
        return gettext("%(name)s (corrected)") % {"name": name} if scenario.condition else name
    if scenario.has_faults() or scenario.within_km is not None:
        return gettext("Maximum of several faults")
    return gettext("Earthquake directly beneath")


def _unused_name(study: Study, wanted: str) -> str:
    """The name, numbered if another earthquake of the study has it."""
    taken, stem = set(study.members.values_list("name", flat=True)), wanted[: _LONGEST_NAME - 5]
    names = (stem, *(f"{stem} ({number})" for number in range(2, len(taken) + 2)))
    return next(name for name in names if name not in taken)


def _join(study: Study, scenario: Scenario, name: str, has_own_method: bool) -> StudyMember:
    Study.objects.select_for_update(no_key=True).get(pk=study.pk)
    if study.members.count() >= MOST_EARTHQUAKES:
        raise Refusal(_("A study may have %(limit)s earthquakes.", limit=MOST_EARTHQUAKES))
    return study.members.create(
        scenario=scenario,
        name=_unused_name(study, name),
        position=(study.members.aggregate(last=Max("position"))["last"] or 0) + 1,
        has_own_method=has_own_method,
    )


def _scenario_name(study: Study, name: str) -> str:
    return f"{name[:140]} / {study.name[:150]}"


def _has_plain_method(chooser: Study | Scenario) -> bool:
    return chooser.method() == PRESETS[STANDARD] and not chooser.calibration_id


@transaction.atomic
def add_source(study: Study, **source: Any) -> StudyMember:
    """Add a new scenario of this source, such as `earthquake=…`, unless the study has one."""
    if member := study.members.filter(**{f"scenario__{n}": v for n, v in source.items()}).first():
        return member
    own_method: dict[str, Any] = {}
    if source.get("shaking_map"):
        own_method = _PLAIN_METHOD
    elif (fault := source.get("fault")) and _has_plain_method(study):
        # For a subduction fault, the scenario's form proposes the same.
        own_method = {"preset": NATIONAL} if is_subduction(fault.source()) else {}
    scenario = Scenario(**study.shared_values() | own_method | source)
    name = _source_name(scenario)
    scenario.name = _scenario_name(study, name)
    scenario.save()
    return _join(study, scenario, name, bool(own_method))


@transaction.atomic
def add_faults(study: Study, faults: Iterable[Fault]) -> list[StudyMember]:
    """Add each fault that the study doesn't have yet."""
    return [add_source(study, fault=fault) for fault in faults]


def add_beneath(study: Study) -> StudyMember:
    """Add the Cabinet Office's earthquake directly beneath every cell."""
    alone = study.members.filter(scenario__faults=None, scenario__within_km=None)
    if member := alone.filter(scenario__beneath=True).first():
        return member
    name = gettext("Earthquake directly beneath")
    with transaction.atomic():
        scenario = Scenario.objects.create(
            name=_scenario_name(study, name), beneath=True, **study.shared_values()
        )
        return _join(study, scenario, name, has_own_method=False)


def _copy_of(scenario: Scenario, name: str) -> Scenario:
    new = copy(scenario)
    new.pk, new.name, new._state.adding = None, name, True
    new.save()
    new.faults.set(scenario.faults.values_list("pk", flat=True))
    return new


@transaction.atomic
def add_scenario(study: Study, scenario: Scenario) -> StudyMember:
    """Add a scenario of any kind; or a copy of it, if another study has it.

    It keeps its method if that is anything but the standard one and the study's.
    """
    name = _source_name(scenario)
    if member := StudyMember.objects.filter(scenario=scenario).first():
        if member.study_id == study.pk:
            return member
        scenario = _copy_of(scenario, _scenario_name(study, name))
    is_studys = all(getattr(scenario, each) == getattr(study, each) for each in METHOD_FIELDS)
    follows = (is_studys or _has_plain_method(scenario)) and not needs_own_method(scenario)
    return _join(study, scenario, name, has_own_method=not follows)


@transaction.atomic
def add_earthquakes(
    study: Study,
    *,
    faults: Iterable[Fault] = (),
    earthquakes: Iterable[Earthquake] = (),
    shaking_maps: Iterable[ShakingMap] = (),
    scenarios: Iterable[Scenario] = (),
    beneath: bool = False,
) -> None:
    """Add earthquakes of every kind: all of them, or none if one is refused."""
    add_faults(study, faults)
    for earthquake in earthquakes:
        add_source(study, earthquake=earthquake)
    for shaking_map in shaking_maps:
        add_source(study, shaking_map=shaking_map)
    for scenario in scenarios:
        add_scenario(study, scenario)
    if beneath:
        add_beneath(study)


def needs_own_method(scenario: Scenario) -> bool:
    """Whether its shaking comes from no attenuation relation, so no study's method can apply."""
    return scenario.is_detailed or bool(scenario.shaking_map_id)


@transaction.atomic
def copy_study(study: Study, name: str = "") -> Study:
    """The start of the next study: the same earthquakes and settings, compared with this one."""
    name = name or default_name(study.area_codes)
    if name == study.name:
        name = gettext("%(name)s (copy)") % {"name": name}
    new = create_study(name, purpose=study.purpose, previous=study, **study.shared_values())
    for member in study.members.select_related("scenario"):
        scenario = _copy_of(member.scenario, _scenario_name(new, member.name))
        _join(new, scenario, member.name, member.has_own_method)
    return new
