from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from core.language import translate
from engine.messages import Refusal
from imports.fields import FilesField, ParsedField, check_form_position, parsed_field
from imports.formats import values
from stations.models import Analysis, Station, Survey
from stations.surveys import kinds, labels

NEEDS_PLACE = _("Choose a station that has a position, or enter the latitude and longitude.")


def place_of(
    station: Station | None, lat_deg: float | None, lon_deg: float | None
) -> tuple[float, float] | None:
    """A survey with no position of its own takes its station's."""
    if lat_deg is None and lon_deg is None:
        return station.position if station else None
    return None if lat_deg is None or lon_deg is None else (lat_deg, lon_deg)


class SurveyForm(forms.ModelForm[Survey]):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name in self.fields.keys() & {"lat_deg", "lon_deg"}:
            self.fields[name] = parsed_field(Survey, name, values.degrees, 12)
            self.fields[name].help_text = _("If blank, the station's.")

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        check_form_position(self)
        if "lat_deg" in self.fields and not self.errors:
            if place := place_of(data["station"], data["lat_deg"], data["lon_deg"]):
                data["lat_deg"], data["lon_deg"] = place
            else:
                self.add_error("lat_deg", NEEDS_PLACE)
        return super().clean() or data


class AnalysisForm(forms.Form):
    """A blank setting follows the preset. Processing again starts from the earlier settings."""

    def __init__(self, kind: str, earlier: Analysis | None, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.kind, self.earlier = kind, earlier
        kept = _("If blank, the same as before.") if earlier else ""
        if kind != Analysis.Kind.PROFILE:
            self.fields["files"] = FilesField(
                label=_("Files"),
                required=not earlier,
                help_text=kept or _("You can choose several. A zip needs no unpacking."),
            )
        if kind == Analysis.Kind.ARRAY:
            columns = _("A table with the columns sensor, x_m and y_m, or sensor, lat and lon.")
            self.fields["sensors"] = FilesField(
                label=_("Positions of the sensors"), required=not earlier, help_text=kept or columns
            )
        if len(presets := kinds.PRESETS[kind]) > 1:
            choices: list[Any] = [("", _("As before"))] * bool(earlier) + [
                (name, labels.PRESETS[kind, name]) for name in presets
            ]
            self.fields["preset"] = forms.ChoiceField(
                label=_("Settings"), choices=choices, required=False
            )
        self.main = list(self.fields)
        for name in kinds.READER_OPTIONS if kind in (Analysis.Kind.HV, Analysis.Kind.ARRAY) else ():
            initial = earlier and earlier.options.get(name)
            self.fields[name] = ParsedField(
                values.name,
                size=20,
                required=False,
                label=labels.SETTINGS[name],
                help_text=labels.OPTION_HELP[name],
                initial=initial,
            )
        for field in kinds.setting_fields(kind):
            label = labels.SETTINGS[field.name]
            if options := field.metadata.get("choices"):
                choices = [("", "—"), *((str(each), labels.value_label(each)) for each in options)]
                self.fields[field.name] = forms.ChoiceField(
                    label=label, choices=choices, required=False
                )
            else:
                limits = "{:g} – {:g}".format(*field.metadata["range"])
                hint = (
                    _("%(limits)s, or “none”") % {"limits": limits}
                    if field.metadata["optional"]
                    else limits
                )
                self.fields[field.name] = forms.CharField(
                    label=label,
                    required=False,
                    help_text=hint,
                    widget=forms.TextInput({"size": 10}),
                )

    def main_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self.main]

    def other_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self.fields if name not in self.main]

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        changes = dict(self.earlier.settings) if self.earlier and not data.get("preset") else {}
        for field in kinds.setting_fields(self.kind):
            try:
                if data.get(field.name):
                    changes[field.name] = kinds.parse_setting(field, data[field.name])
            except Refusal as refusal:
                self.add_error(field.name, translate(refusal.message))
        try:
            data["settings"] = kinds.settings_of(
                self.kind, data.get("preset") or "default", changes
            )
        except Refusal as refusal:
            self.add_error(None, translate(refusal.message))
        return data

    def arguments(self) -> dict[str, Any]:
        """Those of `create_analysis`."""
        data = self.cleaned_data
        uploads = {
            name: [(file.name, file) for file in data.get(name, ()) if file]
            for name in ("files", "sensors")
        }
        return {
            "kind": self.kind,
            "settings": data["settings"],
            "files": uploads["files"],
            "positions": uploads["sensors"],
            "options": {name: data.get(name) for name in kinds.READER_OPTIONS},
            "replaces": self.earlier,
        }
