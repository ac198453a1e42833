"""What the sheets and the web folder are made from, and what both say about it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Self

import numpy as np
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop, pgettext
from django_stubs_ext import StrOrPromise

from engine.mesh import MESHES, Mesh
from engine.messages import Message, Refusal
from ground.models import Office
from scenarios.exports.residents.places import Place, places_of
from scenarios.exports.residents.shelters import Shelter, shelters_in
from scenarios.exports.residents.themes import LEVELS_FROM, shaking_levels
from scenarios.models import Run
from scenarios.pages.conditions import credits_of
from scenarios.pages.tables import short_notice
from scenarios.results.quantities import cell_quantities

MOST_PLACES = 400  # in one file. Hokkaido, the largest prefecture, has about 195


@dataclass(frozen=True)
class Earthquake:
    name: str
    run: Run


@dataclass(frozen=True)
class Publication:
    """One run, or the runs of a study's edition. Its texts are in the reader's language."""

    earthquakes: Sequence[Earthquake]
    study_title: StrOrPromise = ""
    _shelters_by_code: dict[str, list[Shelter]] = field(default_factory=dict, init=False)

    @classmethod
    def of_runs(cls, runs: Sequence[Run]) -> Self:
        for run in runs:
            run.require_results()
        return cls([Earthquake(run.scenario_name, run) for run in runs])

    @property
    def runs(self) -> list[Run]:
        return [earthquake.run for earthquake in self.earthquakes]

    @property
    def mesh(self) -> Mesh:
        """The finest of its runs' meshes."""
        return max((MESHES[run.mesh] for run in self.runs), key=lambda mesh: mesh.side)

    @cached_property
    def places(self) -> list[Place]:
        if not (places := places_of(self.runs)):
            text = gettext_noop(
                "Maps for residents need municipalities, and these results have none. Import the "
                "boundaries, and compute again."
            )
            raise Refusal(Message(text))
        return places

    @cached_property
    def municipalities(self) -> list[Place]:
        return [place for place in self.places if not place.wards]

    def place(self, code: str) -> Place:
        if not (found := next((each for each in self.places if each.code == code), None)):
            text = gettext_noop("These results have no municipality with the code %(code)s.")
            raise Refusal(Message(text, code=code))
        return found

    def refuse_if_too_wide(self) -> None:
        """Refuse to put more municipalities in one file than any prefecture has."""
        if len(self.places) > MOST_PLACES:
            text = gettext_noop(
                "These results have %(count)s municipalities, and one file may have %(limit)s. "
                "Compute a smaller area, or take one municipality's sheet."
            )
            raise Refusal(Message(text, count=f"{len(self.places):,}", limit=MOST_PLACES))

    def shelters(self, place: Place) -> list[Shelter]:
        on_sample_ground = any(
            warning["code"] == "sample_ground" for run in self.runs for warning in run.warnings
        )
        found = []
        for each in place.municipalities:
            if each.code not in self._shelters_by_code:
                self._shelters_by_code[each.code] = shelters_in(
                    each, self.municipalities, on_sample_ground=on_sample_ground
                )
            found += self._shelters_by_code[each.code]
        return list(dict.fromkeys(found))

    def strongest_levels(self, place: Place) -> list[int]:
        """The level of each earthquake's strongest shaking in a place."""
        highest = [place.highest_intensity.get(run.pk, np.nan) for run in self.runs]
        return shaking_levels(np.array(highest, np.float32)).tolist()

    @cached_property
    def is_estimated(self) -> list[list[bool]]:
        """For each earthquake, whether its run has each theme at all."""
        names = ({quantity.name for quantity in cell_quantities(run)} for run in self.runs)
        return [[quantity in own for quantity in LEVELS_FROM] for own in names]

    @cached_property
    def is_drill(self) -> bool:
        return any(run.earthquake and run.earthquake.is_drill for run in self.runs)

    def notice(self) -> str:
        """What must be read first, if these are not real figures."""
        notices = [short_notice(run) for run in self.runs]
        if self.is_drill:
            notices.insert(0, _("DRILL: this earthquake did not happen"))
        return " / ".join(dict.fromkeys(filter(None, notices)))

    def subject(self) -> str:
        """Which earthquakes the colours are of."""
        if len(self.earthquakes) > 1:
            return _(
                "Each place shows the worst of %(count)s earthquakes. They are not expected to "
                "happen together."
            ) % {"count": len(self.earthquakes)}
        only = self.earthquakes[0]
        if only.run.is_maximum:
            return _(
                "%(name)s: each place shows the worst of several earthquakes. They are not "
                "expected to happen together."
            ) % {"name": only.name}
        return _("An estimate for one earthquake: %(name)s") % {"name": only.name}

    def limits(self) -> str:
        coarsest = min((MESHES[run.mesh] for run in self.runs), key=lambda mesh: mesh.side)
        return _(
            "This is an estimate for squares of about %(size)s, not a forecast for any one house. "
            "Real shaking is often a class stronger or weaker, and other earthquakes can happen. "
            "Tsunami, landslides and fire are not shown: see your municipality's maps of those."
        ) % {"size": coarsest.label}

    def credits(self) -> str:
        """Whose data it was made from."""
        data, others = [], []
        for run in self.runs:
            data += credits_of(run)
            data.append(run.provenance.get("buildings", {}).get("credit"))
            data.append(run.provenance.get("population", {}).get("credit"))
            if any("N03" in file["name"].upper() for file in run.provenance["boundaries"]["files"]):
                others.append(
                    _("Boundaries: processed from National Land Numerical Information (MLIT)")
                )
        if names := ", ".join(dict.fromkeys(filter(None, data))):
            others.insert(0, _("Computed from data of: %(names)s") % {"names": names})
        others += [_("Rough coastline: JMA"), _("The account of shaking is based on JMA's scale")]
        return " / ".join(dict.fromkeys(others))

    def record(self) -> str:
        """Which runs it shows, so that the office can trace a printed sheet."""
        runs = ", ".join(f"#{run.pk} ({run.input_checksum[:8]})" for run in self.runs)
        return f"{_('Yuremap')} {_('Run')} {runs}"

    def imprint(self) -> list[str]:
        """Who publishes it, from which study, and when."""
        today = timezone.localdate()
        made = _("Made on %(year)s-%(month)s-%(day)s") % {
            "year": today.year,
            "month": f"{today.month:02}",
            "day": f"{today.day:02}",
        }
        return list(filter(None, [Office.current().name, str(self.study_title), made]))


def what_to_do() -> list[dict[str, str]]:
    """Advice for everybody, whatever their colour."""
    steps = {
        pgettext("residents", "Today"): _(
            "Fix your furniture. Store water, food and toilet bags for three days, or better a "
            "week. Walk to your shelter once, and agree where your family will meet."
        ),
        _("While it shakes"): _(
            "Get low, cover your head, and hold on. Don't rush outside, or to the stove."
        ),
        _("When it stops"): _(
            "Put on shoes, put out flames, and open a door. Near the sea, go to high ground at "
            "once. If you leave home, switch off the breaker. Expect more shaking."
        ),
    }
    return [{"when": when, "what": what} for when, what in steps.items()]


def about_shelters() -> str:
    return _(
        "Not every shelter opens after an earthquake, or is safe from a tsunami. Follow your "
        "municipality's announcements."
    )


def no_shelters() -> str:
    return _("This map has no list of shelters here. Ask your municipality where yours is.")


def not_estimated() -> str:
    return _("This was not estimated. That does not mean that there is no danger.")
