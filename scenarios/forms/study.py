"""The forms of a study: its shared settings, and the earthquakes to add to it."""

from typing import Any, ClassVar

from django import forms
from django.contrib import admin
from django.contrib.admin.widgets import AutocompleteSelectMultiple
from django.utils.translation import gettext_lazy as _

from core.language import translate
from engine.messages import Refusal
from engine.method import DETAILED, MORIKAWA_FUJIWARA, PRESETS, STANDARD
from ground.areas import parse_codes
from ground.models import Municipality, Office
from ground.prefectures import prefecture_name
from imports.fields import ParsedField, parsed_field
from scenarios.faults.probabilities import choice_label
from scenarios.forms.scenario import DAMAGE_FIELDS, METHOD_FIELDS
from scenarios.models import Fault, Scenario, ShakingMap
from scenarios.models.study import Study, StudyMember
from scenarios.options import NUMBERS, SETTINGS
from scenarios.studies import making
from stations.models import Earthquake

_NUMBERS = [name for name in DAMAGE_FIELDS if name in NUMBERS]


class StudyForm(forms.ModelForm[Study]):
    prefectures = forms.MultipleChoiceField(
        label=_("Whole prefectures"),
        required=False,
        widget=forms.CheckboxSelectMultiple({"class": "radiolist"}),
        help_text=_("Only those whose boundaries have been imported are listed."),
    )
    municipality_codes = ParsedField(
        parse_codes,
        size=40,
        label=_("Codes of single municipalities"),
        required=False,
        help_text=_("Such as 14100, 14204. Usually leave this blank."),
    )

    class Meta:
        model = Study
        fields = (
            *("name", "purpose", "previous", "mesh", "ground", "velocity_model"),
            *METHOD_FIELDS,
            *DAMAGE_FIELDS,
        )
        help_texts: ClassVar = {
            "name": _("If blank, it is named after the area and the year."),
            "velocity_model": _("Only for Morikawa & Fujiwara's relation."),
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        fields: dict[str, Any] = self.fields
        fields["name"].required = False
        for name in ("ground", "buildings", "population"):
            fields[name].empty_label = _("The newest at the time of the run")
        fields["curves"].empty_label = _("The published curves chosen above")
        fields["calibration"].empty_label = _("No correction")
        fields["velocity_model"].empty_label = _("None: no term for deep sediments")
        fields["population"].queryset = fields["population"].queryset.filter(is_daytime=False)
        fields["previous"].queryset = Study.objects.exclude(pk=self.instance.pk)
        fields["preset"].choices = [c for c in fields["preset"].choices if c[0] not in DETAILED]
        for name in ("attenuation", "amplification", "intensity", "deep"):
            fields[name].choices = [("", _("As in the method")), *list(fields[name].choices)[1:]]
        fields |= {name: parsed_field(Study, name, NUMBERS[name]) for name in _NUMBERS}

        codes = self.instance.area_codes if self.instance.pk else Office.current().area_codes
        known = {code[:2] for code in Municipality.objects.values_list("code", flat=True)}
        chosen = [code for code in codes if len(code) == 2]
        fields["prefectures"].choices = [(c, prefecture_name(c)) for c in sorted({*known, *chosen})]
        self.initial = dict(self.initial) | {
            **self.instance.settings,
            "prefectures": chosen,
            "municipality_codes": ", ".join(code for code in codes if code not in chosen),
        }
        if not self.instance.pk:
            self.initial["previous"] = making.last_adopted(codes)

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        for name in _NUMBERS:
            if name in data and data[name] is None:
                data[name] = getattr(Study(), name)
        relation = data.get("attenuation") or PRESETS[data.get("preset", STANDARD)].attenuation
        if relation != MORIKAWA_FUJIWARA:
            data["velocity_model"] = None
        self.instance.settings = {
            name: data[name]
            for name, setting in SETTINGS.items()
            if data.get(name) not in (None, setting.default)
        }
        codes = sorted({*data.get("prefectures", ()), *(data.get("municipality_codes") or ())})
        self.instance.area_codes = codes
        if not (codes or self.errors):
            self.add_error("prefectures", _("Choose at least one prefecture or municipality."))
        if not self.errors:
            data["name"] = data["name"] or making.default_name(codes)[:200]
        return data

    def _post_clean(self) -> None:
        """Check the study's own rules once the fields are filled in, so none is said twice."""
        if not self.errors:
            super()._post_clean()  # type: ignore[misc]


class MemberFormSet(forms.BaseInlineFormSet[StudyMember, Study, Any]):
    def add_fields(self, form: Any, index: int | None) -> None:
        super().add_fields(form, index)
        for field in form.visible_fields():  # a table's headings don't label its boxes
            field.field.widget.attrs["aria-label"] = field.label

    def clean(self) -> None:
        kept = [form for form in self.forms if not form.cleaned_data.get("DELETE")]
        names = [form.cleaned_data["name"] for form in kept if "name" in form.cleaned_data]
        if len(set(names)) < len(names):
            raise forms.ValidationError(_("Give each earthquake a name of its own."))
        super().clean()


def _searched(label: Any, rows: Any, model: Any, field_name: str, **more: Any) -> Any:
    """A field that chooses several rows by searching, as a model's own field would."""
    widget = AutocompleteSelectMultiple(
        model._meta.get_field(field_name), admin.site, {"data-width": "min(58em, 60vw)"}
    )
    return forms.ModelMultipleChoiceField(rows, label=label, required=False, widget=widget, **more)


class AddEarthquakesForm(forms.Form):
    """Earthquakes of every kind, to add to a study."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        faults = _searched(_("Faults"), Fault.objects.all(), Scenario, "faults")
        faults.label_from_instance = choice_label
        faults.widget.url_name = "%s:scenarios_fault_choices"
        self.fields |= {
            "faults": faults,
            "beneath": forms.BooleanField(
                label=_("Earthquake directly beneath"),
                required=False,
                help_text=_("The Cabinet Office's Mj 6.9 earthquake, which could occur anywhere."),
            ),
            "shaking_maps": _searched(
                _("Imported intensity map"), ShakingMap.objects.all(), Scenario, "shaking_map"
            ),
            "earthquakes": _searched(
                _("A real earthquake"), Earthquake.objects.all(), Scenario, "earthquake"
            ),
            "scenarios": _searched(
                _("Existing scenarios"),
                Scenario.objects.all(),
                StudyMember,
                "scenario",
                help_text=_(
                    "Of any kind, such as the detailed method or a maximum map. "
                    "The study computes them in its own area, on its own data."
                ),
            ),
        }

    def clean(self) -> dict[str, Any]:
        if not (self.errors or any(self.cleaned_data.values())):
            raise forms.ValidationError(_("Choose at least one earthquake."))
        return self.cleaned_data

    def add_to(self, study: Study) -> bool:
        """Add them all; or none, with the reason among the form's errors."""
        try:
            making.add_earthquakes(study, **self.cleaned_data)
        except Refusal as refusal:
            self.add_error(None, translate(refusal.message))
        return not self.errors
