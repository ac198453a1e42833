"""The fields that choose a method, which scenarios, calibrations and validations all have."""

from collections.abc import Iterator
from dataclasses import replace

from django.db import models
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from engine.method import FITTED, MORIKAWA_FUJIWARA, PRESETS, Method
from scenarios import labels
from scenarios.models.calibration import FittedAmplification


class MethodChoice(models.Model):
    """A preset, and those of its parts that are replaced."""

    preset = models.CharField(
        _("method"), max_length=30, choices=labels.preset_choices, default="standard"
    )
    # Each part left blank follows the preset.
    attenuation = models.CharField(
        _("attenuation relation"), max_length=60, choices=labels.attenuation_choices, blank=True
    )
    amplification = models.CharField(
        _("amplification formula"), max_length=60, choices=labels.amplification_choices, blank=True
    )
    fitted_amplification = models.ForeignKey(
        FittedAmplification,
        models.PROTECT,
        "+",
        null=True,
        blank=True,
        verbose_name=_("or a fitted amplification"),
    )
    intensity = models.CharField(
        _("intensity formula"), max_length=60, choices=labels.intensity_choices, blank=True
    )
    cap_mw = models.BooleanField(
        _("cap Mw at 8.3"),
        default=True,
        help_text=_(
            "As the national hazard maps do: the attenuation relation has no data above 8.3. "
            "A run says so whenever the cap applies."
        ),
    )
    deep = models.CharField(
        _("correction for deep earthquakes"),
        max_length=12,
        choices=labels.deep_choices,
        blank=True,
        db_default="",
        default="",
        help_text=_(
            "An earthquake deep in a plate shakes the Pacific side more than its distance suggests."
        ),
    )

    class Meta:
        abstract = True

    def method(self) -> Method:
        preset, fitted = PRESETS[self.preset], self.fitted_amplification
        return replace(
            preset,
            attenuation=self.attenuation or preset.attenuation,
            amplification=FITTED if fitted else self.amplification or preset.amplification,
            fitted_amplification=fitted.for_method() if fitted else None,
            intensity=self.intensity or preset.intensity,
            cap_mw=self.cap_mw,
            deep=self.deep or preset.deep,
        )

    def method_problems(self) -> Iterator[tuple[str, StrOrPromise]]:
        """Each of these fields that contradicts another, with what to do about it."""
        if self.amplification and self.fitted_amplification:
            yield "fitted_amplification", _("Choose only one amplification.")
        method = self.method()
        if method.has_own_intensity and method.attenuation != MORIKAWA_FUJIWARA:
            yield "intensity", _("This intensity needs Morikawa & Fujiwara's attenuation relation.")

    def method_text(self) -> str:
        """The preset and each part that replaces one of its own, in words."""
        method, preset = self.method(), PRESETS[self.preset]
        parts: list[object] = [labels.PRESET_LABELS[self.preset], self.fitted_amplification]
        for name in ("attenuation", "amplification", "intensity", "deep"):
            if getattr(self, name) and getattr(method, name) != getattr(preset, name):
                label = getattr(self._meta.get_field(name), "verbose_name", name)
                parts.append(f"{label}: {getattr(self, f'get_{name}_display')()}")
        if not self.cap_mw:
            parts.append(f"{_('Cap on Mw')}: {_('No cap')}")
        return "; ".join(str(part) for part in parts if part)
