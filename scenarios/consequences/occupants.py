"""Who is indoors at the hour of the earthquake."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from django.utils.translation import gettext_lazy, gettext_noop
from django_stubs_ext import StrOrPromise

from engine.arrays import Floats
from engine.damage.people import occupancy_of, people_indoors
from engine.explanation import Caution, Step
from engine.messages import Message, Refusal
from ground.areas import AreaCells
from ground.exposure.on_cells import Target
from ground.models import GroundModel, Population
from imports.formats import values
from scenarios.consequences.base import ShakenCells
from scenarios.consequences.coefficients import (
    NO_FIGURE,
    SEE_COEFFICIENTS,
    SHARE,
    Coefficient,
    Mark,
)
from scenarios.consequences.exposure import newest_data, restored_copy
from scenarios.consequences.own_inputs import OwnInput, Reading
from scenarios.models import Run
from scenarios.options import OneOf, Setting
from scenarios.results.origins import files_of

NIGHT, NOON, EVENING = "05:00", "12:00", "18:00"
DAYTIME = "daytime_population"  # the name of the input, of its array and of its setting
_NEWEST, _NONE = "newest", "none"
_NARITA = gettext_lazy("Narita City's assessment, after Wakayama Prefecture (2006)")


class _Hour(OneOf):
    def __call__(self, text: str) -> str:
        hour = values.tidy(text).removesuffix("時").removesuffix(":00").removesuffix(".0")
        return super().__call__(f"{hour.zfill(2)}:00")


class _DaytimeName(OneOf):
    def choices(self) -> Mapping[str, StrOrPromise]:
        names = Population.objects.filter(is_daytime=True).values_list("name", flat=True)
        return {**self.labels, **{name: name for name in names}}


SETTINGS = (
    Setting(
        "hour",
        gettext_lazy("hour of the earthquake"),
        _Hour({hour: hour for hour in (NIGHT, NOON, EVENING)}),
        NIGHT,
        gettext_lazy("For casualties. 18:00 needs a set of coefficients that says who is indoors."),
        is_everyday=True,
    ),
    Setting(
        DAYTIME,
        gettext_lazy("daytime population"),
        _DaytimeName(
            {
                _NEWEST: gettext_lazy("The newest at the time of the run"),
                _NONE: gettext_lazy("Use none"),
            }
        ),
        _NEWEST,
        gettext_lazy("Not used at 05:00. Without it, only the residents at home are counted."),
        names_data=True,
    ),
)
COEFFICIENTS = (
    Coefficient(
        "at_home_12",
        gettext_lazy("Share of residents at home at 12:00"),
        0.35,
        SHARE,
        _NARITA,
        Mark.ONE_SOURCE,
    ),
    Coefficient(
        "indoors_12",
        gettext_lazy("Share of the daytime population indoors at 12:00"),
        0.95,
        SHARE,
        _NARITA,
        Mark.ONE_SOURCE,
    ),
    Coefficient(
        "at_home_18",
        gettext_lazy("Share of residents at home at 18:00"),
        None,
        SHARE,
        NO_FIGURE,
        Mark.UNCHECKED,
    ),
    Coefficient(
        "indoors_18",
        gettext_lazy("Share of the daytime population indoors at 18:00"),
        None,
        SHARE,
        NO_FIGURE,
        Mark.UNCHECKED,
    ),
)


def _shares(settings: Mapping[str, Any]) -> tuple[float, float]:
    """Of the residents who are at home, and of the daytime population who are indoors."""
    hour = settings["hour"].removesuffix(":00")
    return settings[f"at_home_{hour}"], settings[f"indoors_{hour}"]


def check_hour(settings: Mapping[str, Any]) -> None:
    """Refuse an hour at which it isn't known, or is said twice, who is indoors."""
    if settings["hour"] == NIGHT:
        return
    if settings["occupancy"] != 1:
        text = gettext_noop("Either choose an hour or enter the share of people indoors, not both.")
        raise Refusal(Message(text))
    if None in _shares(settings):
        text = gettext_noop(
            "No published figure says who is indoors at %(hour)s. Enter both shares for that hour "
            "in a set of damage coefficients, and choose that set."
        )
        raise Refusal(Message(text, hour=settings["hour"]))


class DaytimePopulation(OwnInput):
    name, title = DAYTIME, gettext_lazy("Daytime population")

    def _chosen(self, name: str, ground_is_sample: bool) -> Population | None:
        if name == _NEWEST:
            return newest_data(Population, ground_is_sample, is_daytime=True)
        return Population.objects.filter(is_daytime=True, name=name).first()

    def read(
        self, run: Run, ground: GroundModel, cells: AreaCells, settings: Mapping[str, Any]
    ) -> Reading | None:
        if settings["hour"] == NIGHT or settings[DAYTIME] == _NONE:
            return None
        if not (people := self._chosen(settings[DAYTIME], ground.is_sample)):
            return None
        amounts = Target.of(ground, cells).people(people)
        if np.isnan(amounts).all():
            return None
        facts = ("name", "credit", "digest", "is_sample")
        return Reading(
            cells={DAYTIME: amounts},
            files=files_of(people.imports.values_list("pk", flat=True)),
            facts={name: getattr(people, name) for name in facts},
        )

    def stamp(self, run: Run) -> Any:
        frozen: Any = run.frozen.consequences["collapse"]
        on_sample = GroundModel.objects.filter(pk=run.frozen.ground_id, is_sample=True).exists()
        people = self._chosen(frozen["data"][DAYTIME], on_sample)
        return people and people.digest

    def scenario_settings(self, run: Run) -> dict[str, Any]:
        if not (about := run.provenance.get(DAYTIME)):
            is_night = run.frozen.consequences["collapse"]["settings"]["hour"] == NIGHT
            return {} if is_night else {DAYTIME: _NONE}
        same = Population.objects.filter(is_daytime=True, digest=about["digest"]).first()
        return {DAYTIME: (same or restored_copy(run, Population, DAYTIME, is_daytime=True)).name}


@dataclass(frozen=True)
class Occupants:
    indoors: Floats | None  # by cell, if the run has residents
    occupancy: Floats  # by municipality, and for the cells in none
    without_daytime: int = 0  # municipalities that have residents, but no daytime population

    @classmethod
    def of(cls, cells: ShakenCells, settings: Mapping[str, Any]) -> "Occupants":
        residents, daytime = cells.arrays.get("population"), cells.arrays.get(DAYTIME)
        at_home, of_daytime = (
            (settings["occupancy"], 0) if settings["hour"] == NIGHT else _shares(settings)
        )
        everywhere = np.full(cells.groups, at_home, float)
        if residents is None:
            return cls(None, everywhere)
        indoors = people_indoors(residents, daytime, at_home, of_daytime)
        if daytime is None:
            return cls(indoors, everywhere)
        by_night = cells.total(residents)[:-1]
        lacking = (by_night > 0) & np.isnan(cells.total(daytime)[:-1])
        occupancy = occupancy_of(cells.total(indoors)[:-1], by_night, at_home)
        return cls(indoors, occupancy, int(lacking.sum()))

    def warnings(self, run: Run, settings: Mapping[str, Any]) -> Iterator[Caution]:
        if settings["hour"] != NIGHT and not (run.has_population and DAYTIME in run.provenance):
            text = gettext_noop(
                "Casualties at %(hour)s count only the residents who are at home. To count those "
                "at work and at school, import both the residents and a daytime population."
            )
            yield Caution("no_daytime_population", Message(text, hour=settings["hour"]))
        if self.without_daytime:
            text = gettext_noop(
                "Municipalities without a daytime population, whose casualties count only the "
                "residents at home: %(count)s."
            )
            yield Caution("daytime_population_unknown", Message(text, count=self.without_daytime))


def occupancy_step(settings: Mapping[str, Any]) -> Step:
    """How the people indoors, and the factor k of the casualties, were found."""
    if settings["hour"] == NIGHT:
        title = gettext_noop("People indoors (H), from the residents (R), and their ratio k")
        return Step(Message(title), Message("—"), f"H = k R, k = {settings['occupancy']:g}")
    title = gettext_noop(
        "People indoors at %(hour)s (H), from the residents (R) and the daytime population (D), "
        "and their ratio k in each municipality"
    )
    formula = "H = max({:g} R, {:g} D), k = ΣH / ΣR".format(*_shares(settings))
    return Step(Message(title, hour=settings["hour"]), SEE_COEFFICIENTS, formula)
