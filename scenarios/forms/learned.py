"""The forms that start a calibration or a validation."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from engine.method import DETAILED
from imports.fields import ParsedField
from imports.formats import values
from scenarios.comparison.archive import parse_earthquakes
from scenarios.forms.scenario import FORMULA_FIELDS
from scenarios.models.learned import LearnedCalibration, Validation

ARCHIVE_FIELDS = ("preset", "deep", "earthquakes", "ground", *FORMULA_FIELDS)


class ArchiveJobForm(forms.ModelForm[Any]):
    earthquakes = ParsedField(
        parse_earthquakes,
        label=_("Only these earthquakes"),
        required=False,
        help_text=_(
            "Their codes, one a line or with commas. If blank, all that have observations."
        ),
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        fields: dict[str, Any] = self.fields
        self.initial = {**self.initial, "earthquakes": ""}
        fields["earthquakes"].widget = forms.Textarea({"rows": 2, "cols": 60})
        fields["preset"].choices = [c for c in fields["preset"].choices if c[0] not in DETAILED]
        fields["ground"].empty_label = _("The newest at the time of the run")
        for name in ("attenuation", "amplification", "intensity", "deep"):
            fields[name].choices = [("", _("As in the method")), *list(fields[name].choices)[1:]]

    def clean_earthquakes(self) -> list[str]:
        return self.cleaned_data["earthquakes"] or []


class LearnedCalibrationForm(ArchiveJobForm):
    name = ParsedField(
        values.name,
        size=40,
        label=_("Name"),
        help_text=_("An older calibration of this name is renamed, and its scenarios keep it."),
    )

    class Meta:
        model = LearnedCalibration
        fields = ("name", *ARCHIVE_FIELDS)


class ValidationForm(ArchiveJobForm):
    class Meta:
        model = Validation
        fields = (*ARCHIVE_FIELDS[:2], "calibration", *ARCHIVE_FIELDS[2:])
