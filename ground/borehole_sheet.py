"""The working of one borehole's FL and PL, under a shaking that its page's reader chooses."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from django import forms
from django.utils.translation import gettext_lazy as _

from engine.arrays import Floats
from engine.liquefaction.classes import PlClass, pl_class
from engine.liquefaction.resistance import DEEPEST_WATER_M, FORMS, Assessment, Assumptions
from engine.liquefaction.slices import Slices, packed_slices
from engine.liquefaction.soils import Soil
from ground.models import Borehole

INLAND, SUBDUCTION = "inland", "subduction"
MOTION_LABELS = {INLAND: _("Inland (type II)"), SUBDUCTION: _("Subduction (type I)")}
FORM_LABELS = {"2017": _("2017 edition"), "1996": _("1996 edition")}
PL_CLASS_LABELS = {
    PlClass.ABOVE_15: _("Very high (PL > 15)"),
    PlClass.TO_15: _("High (5 < PL ≦ 15)"),
    PlClass.TO_5: _("Low (0 < PL ≦ 5)"),
    PlClass.ZERO: _("Very low (PL = 0)"),
    PlClass.NOT_ASSESSED: _("Not assessed (upland)"),
}
SOIL_LABELS = {
    Soil.UNKNOWN: _("Unknown soil"),
    Soil.TOPSOIL: _("Topsoil"),
    Soil.SILT: _("Silt"),
    Soil.SANDY_SILT: _("Sandy silt"),
    Soil.SILTY_FINE_SAND: _("Silty fine sand"),
    Soil.FINE_SAND: _("Fine sand"),
    Soil.MEDIUM_SAND: _("Medium sand"),
    Soil.COARSE_SAND: _("Coarse sand"),
    Soil.SANDY_GRAVEL: _("Sandy gravel"),
    Soil.CLAY: _("Clay"),
    Soil.FIRM: _("Rock or firm ground"),
    Soil.CLASSED_CLAY: _("Clay, by its symbol"),
    Soil.CLASSED_LEAN_SILT: _("Silt of low plasticity"),
}
_USUAL_INTENSITY = 6.0


class ShakingForm(forms.Form):
    intensity = forms.FloatField(
        label=_("Instrumental intensity"), min_value=3, max_value=7.5, step_size=0.01
    )
    motion = forms.ChoiceField(label=_("Type of ground motion"), choices=MOTION_LABELS.items())

    @classmethod
    def asked(cls, query: Any) -> "ShakingForm":
        """The form as a page's address fills it in, with the usual values for the rest."""
        usual = {"intensity": _USUAL_INTENSITY, "motion": INLAND}
        return cls({name: query.get(name, value) for name, value in usual.items()})


@dataclass
class Sheet:
    """FL by slice and PL, by each form, with the standard assumptions."""

    hole: Borehole
    intensity: float
    motion: str

    def __post_init__(self) -> None:
        self.assumptions, self.slices = (
            Assumptions(),
            Slices.unpacked(packed_slices(self.hole.column())),
        )
        given_m = self.hole.used_water_m
        self.is_water_assumed = given_m is None
        self.water_m = self.assumptions.water_m if given_m is None else given_m
        self.pga_gal = float(self.assumptions.pga_gal(np.array(self.intensity)))
        self.kh = self.assumptions.seismic_coefficient(np.array([self.intensity]))
        self.by_form = {
            form: Assessment(self.slices, np.array([self.water_m]), form, self.assumptions)
            for form in FORMS
        }
        self.common = next(iter(self.by_form.values()))  # the forms differ only in strength
        self.unknown_pl = float(self.common.unknown_pl()[0])
        self.is_usable = self.unknown_pl <= self.assumptions.most_unknown_pl

    @cached_property
    def fl(self) -> dict[str, Floats]:
        """By form. It is NaN in a slice that is not assessed."""
        is_inland = self.motion == INLAND
        return {form: each.critical_kh(is_inland) / self.kh for form, each in self.by_form.items()}

    def indexes(self) -> list[dict[str, Any]]:
        """Each form's PL, and its class."""
        found = []
        for form, assessment in self.by_form.items():
            pl = assessment.curves(self.motion == INLAND)(np.array([0]), self.kh)
            label = PL_CLASS_LABELS[PlClass(int(pl_class(pl)[0]))]
            found.append({"form": FORM_LABELS[form], "pl": float(pl[0]), "label": label})
        return found

    def _why_no_fl(self, index: int) -> Any:
        if self.common.is_unknown[index]:
            return _("Unknown: no soil name or no N-value")
        if self.water_m > DEEPEST_WATER_M:
            return _("Not assessed: the water is below 10 m")
        if self.slices.bottom_m[index] <= self.water_m:
            return _("Not assessed: above the water")
        return _("Not assessed: this soil does not liquefy")

    def rows(self) -> list[dict[str, Any]]:
        """A row for each slice. One that is assessed begins no higher than the water."""
        slices, common, rows = self.slices, self.common, []
        for index, is_assessed in enumerate(common.is_assessed):
            row = {
                "top_m": (common if is_assessed else slices).top_m[index],
                "bottom_m": slices.bottom_m[index],
                "soil": SOIL_LABELS[Soil(int(slices.soil[index]))],
                "n_value": None if np.isnan(slices.n_value[index]) else slices.n_value[index],
                "why_no_fl": "" if is_assessed else self._why_no_fl(index),
            }
            for name in ("fines_percent", "d50_mm"):
                is_assumed = np.isnan(getattr(slices, name)[index])
                value = f"{getattr(common, name)[index]:.3g}"
                row[name] = f"({value})" if is_assumed else value
            row["total_kpa"], row["effective_kpa"] = (
                common.total_kpa[index],
                common.effective_kpa[index],
            )
            row["forms"] = [
                {"na": each.na[index], "rl": each.rl[index], "fl": self.fl[form][index]}
                for form, each in self.by_form.items()
            ]
            rows.append(row)
        return rows
