from collections.abc import Iterator, Sequence
from typing import Any

from django.contrib.postgres.fields import ArrayField
from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop
from django_stubs_ext import StrOrPromise

from core.language import translate
from engine.cabinet_office import BENEATH_MW
from engine.damage.collapse import DamageModel
from engine.mesh import Box
from engine.messages import Message, Refusal
from engine.method import DETAILED, INTENSITY_RELATIONS, MORIKAWA_FUJIWARA
from engine.tectonics import DeepRegion
from ground.areas import Area
from scenarios.models.case import SourceCase
from scenarios.models.fault import Fault
from scenarios.models.shaking_map import ShakingMap
from scenarios.models.shared_settings import SharedSettings
from scenarios.options import NUMBERS, SETTINGS, Setting
from stations.models import Earthquake

# The kinds of shaking. Each has its provider in scenarios/shaking/.
FAULT, EARTHQUAKE, MAXIMUM = "fault", "earthquake", "maximum"
DETAILED_METHOD, IMPORTED = "detailed", "imported"


class Scenario(SharedSettings):
    """What to compute. It can be edited; each run of it is frozen."""

    # What `faults` is about to be, for `clean`: they can only be saved after the scenario itself.
    chosen_faults: Sequence[Fault] | None = None

    name = models.CharField(_("scenario name"), max_length=300)
    purpose = models.TextField(
        _("purpose"), blank=True, help_text=_("Why it is computed. Each run keeps a copy.")
    )
    fault = models.ForeignKey(
        Fault, models.PROTECT, "scenarios", null=True, blank=True, verbose_name=_("fault")
    )
    earthquake = models.ForeignKey(
        Earthquake,
        models.PROTECT,
        "scenarios",
        null=True,
        blank=True,
        verbose_name=_("earthquake"),
        help_text=_("A real earthquake as the source, to compare with what was observed."),
    )
    shaking_map = models.ForeignKey(
        ShakingMap,
        models.PROTECT,
        "scenarios",
        null=True,
        blank=True,
        verbose_name=_("imported intensity map"),
        help_text=_("Its values are taken as they are, in place of a calculation."),
    )
    # With none of those, the scenario is the maximum over these faults and those in reach.
    faults = models.ManyToManyField(Fault, related_name="+", blank=True, verbose_name=_("faults"))
    within_km = models.FloatField(
        _("all faults within (km)"),
        null=True,
        blank=True,
        help_text=_("Measured on the map, from the edge of the area."),
    )
    beneath = models.BooleanField(
        _("include an earthquake directly beneath every cell"),
        default=False,
        help_text=_("The Cabinet Office's Mj 6.9 earthquake, which could occur anywhere."),
    )
    beneath_mw = models.FloatField(_("its Mw"), default=BENEATH_MW, blank=True)
    beneath_top_km = models.FloatField(_("depth of its top (km)"), default=4.0, blank=True)
    beneath_depth_km = models.FloatField(
        _("its depth D (km)"), default=7.0, blank=True, help_text=_("7 km is an assumption.")
    )
    condition = models.BooleanField(
        _("correct the map by the observations"),
        default=False,
        help_text=_("For an earthquake: brings the map close to what the stations recorded."),
    )
    box_deg = ArrayField(
        models.FloatField(),
        size=4,
        verbose_name=_("West, south, east, north"),
        null=True,
        blank=True,
    )
    # Only for the detailed method.
    case = models.ForeignKey(
        SourceCase,
        models.PROTECT,
        "scenarios",
        null=True,
        blank=True,
        verbose_name=_("source case"),
    )
    crossover_s = models.FloatField(
        _("crossover period (s)"),
        default=1.5,
        blank=True,
        help_text=_(
            "Longer periods come from the 3-D calculation. Halving it takes up to 16 times as long."
        ),
    )
    slowest_vs_m_s = models.FloatField(
        _("slowest Vs computed (m/s)"),
        default=350.0,
        blank=True,
        help_text=_(
            "Slower layers are left to the amplification by AVS30. "
            "Raising it shortens the 3-D calculation."
        ),
    )
    seed = models.IntegerField(
        _("seed of the random numbers"),
        default=1,
        blank=True,
        help_text=_("The same seed gives the same waves."),
    )
    sites = models.JSONField(  # each a name, lat_deg and lon_deg
        _("sites for waveforms"),
        default=list,
        blank=True,
        help_text=_(
            "One a line: name, latitude, longitude; or a station's code. "
            "Rows can be pasted from Excel."
        ),
    )
    updated_at = models.DateTimeField(_("last changed"), auto_now=True)

    class Meta:
        ordering = ("-id",)
        verbose_name = _("scenario")
        verbose_name_plural = _("scenarios")
        constraints = (
            models.CheckConstraint(
                condition=Q(earthquake__isnull=True, condition=False)
                | Q(fault__isnull=True, earthquake__isnull=False),
                name="scenario_one_source",
            ),
            models.CheckConstraint(
                condition=Q(shaking_map__isnull=True)
                | Q(fault__isnull=True, earthquake__isnull=True),
                name="scenario_map_or_source",
            ),
            models.CheckConstraint(
                condition=Q(area_codes=[]) | Q(box_deg__isnull=True),
                name="scenario_one_kind_of_area",
            ),
        )

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        """Check the rules of a scenario. The form, the API and the command all come here."""
        if problems := {**self._number_problems(), **dict(self._choice_problems())}:
            raise ValidationError(problems)

    def _choice_problems(self) -> Iterator[tuple[str, StrOrPromise]]:
        """Each field that contradicts another, with what to do about it."""
        is_maximum = self.has_faults() or self.beneath or self.within_km is not None
        if sum(map(bool, (self.fault, self.earthquake, self.shaking_map, is_maximum))) != 1:
            yield "fault", _("Give one kind of source.")
        if self.condition and not self.earthquake:
            yield "condition", _("Only an earthquake has observations to correct by.")
        if self.is_detailed and not self.fault:
            yield "preset", _("The detailed method needs a crustal fault made of planes.")
        if self.case and self.case.fault != self.fault:
            yield "case", _("This source case belongs to another fault.")
        if self.box_deg and self.area_codes:
            yield "box_deg", _("Give either codes or a box.")
        yield from self.method_problems()
        yield from self._added_term_problems()
        for name in ("buildings", "population"):
            if getattr(self, name) and getattr(self, f"without_{name}"):
                yield name, _("Either choose this data or use none, but not both.")

    def _added_term_problems(self) -> Iterator[tuple[str, StrOrPromise]]:
        """The same, for what only shaking from an attenuation relation can have."""
        if self.is_detailed or self.shaking_map:
            method = self.method()
            chosen = {
                "calibration": self.calibration_id,
                "deep": method.deep != DeepRegion.NONE,
                "intensity": method.intensity not in INTENSITY_RELATIONS,
            }
            text = _(
                "The detailed method and an imported map take no calibration, no correction for "
                "depth, and only an intensity formula of PGV."
            )
            yield from [(name, text) for name, is_chosen in chosen.items() if is_chosen][:1]
        elif self.calibration_id and self.has_sediment_term:
            yield (
                "calibration",
                _(
                    "A calibration has learned the effect of deep sediments already. "
                    "Choose it or the velocity model, not both."
                ),
            )

    @property
    def has_sediment_term(self) -> bool:
        """Whether its velocity model gives Morikawa & Fujiwara's relation a term for sediments."""
        is_by_relation = not (self.is_detailed or self.shaking_map_id)
        takes_one = self.method().attenuation == MORIKAWA_FUJIWARA
        return bool(self.velocity_model_id and is_by_relation and takes_one)

    def _number_problems(self) -> dict[str, StrOrPromise]:
        """Each number that is out of its range, or that nothing takes."""
        problems: dict[str, StrOrPromise] = {}
        for name, value in {**{n: getattr(self, n) for n in NUMBERS}, **self.settings}.items():
            try:
                if name in self.settings and name not in SETTINGS:
                    raise Refusal(Message(gettext_noop("There is no such setting.")))
                (NUMBERS.get(name) or SETTINGS[name].parse)(str(value))
            except Refusal as refusal:
                if name in self.settings:
                    problems["settings"] = f"{name}: {translate(refusal.message)}"
                else:
                    problems[name] = translate(refusal.message)
        return problems

    def has_faults(self) -> bool:
        """Whether faults are chosen one by one for a maximum map."""
        if self.chosen_faults is not None:
            return bool(self.chosen_faults)
        return bool(self.pk) and self.faults.exists()

    def source(self) -> Fault | Earthquake | ShakingMap | None:
        """What its shaking comes from. None for a maximum map."""
        return self.fault or self.earthquake or self.shaking_map

    @property
    def kind(self) -> str:
        """Its kind of shaking. This is the one place that tells it; a run stores the answer."""
        if self.is_detailed:
            return DETAILED_METHOD
        if self.fault_id:
            return FAULT
        if self.earthquake_id:
            return EARTHQUAKE
        return IMPORTED if self.shaking_map_id else MAXIMUM

    def value_of(self, setting: Setting) -> Any:
        """What a consequence's setting is here."""
        if setting.name in NUMBERS:
            return getattr(self, setting.name)
        return self.settings.get(setting.name, setting.default)

    @property
    def is_detailed(self) -> bool:
        return self.preset in DETAILED

    def area(self) -> Area:
        return Area(tuple(self.area_codes), Box(*self.box_deg) if self.box_deg else None)

    def damage_model(self) -> DamageModel:
        own = self.curves.for_model() if self.curves else {}
        return DamageModel(**own, occupancy=self.occupancy, occupants_ratio=self.occupants_ratio)
