from dataclasses import astuple
from typing import Any, ClassVar

from django import forms
from django.contrib.admin.widgets import FilteredSelectMultiple
from django.utils.translation import gettext_lazy as _

from core.language import translate
from engine.messages import Refusal
from engine.method import DETAILED, MORIKAWA_FUJIWARA, NATIONAL, PRESETS, STANDARD
from ground.areas import Area, parse_box
from ground.models import GroundModel, Municipality, Office, local_name
from ground.office_area import check_boundaries
from ground.prefectures import prefecture_name
from imports.fields import ParsedField, parsed_field
from imports.formats import values
from scenarios.areas import default_name
from scenarios.forms.proposal import subduction_faults
from scenarios.models import Scenario, SourceCase
from scenarios.options import NUMBERS, SETTINGS, WAVE_NUMBERS
from scenarios.shaking.registry import kind_of
from scenarios.waves.inputs import parse_sites, sites_text

_SOURCE_FIELDS: dict[str, dict[str, Any]] = {
    "fault": {"fault": None},
    "earthquake": {"earthquake": None, "condition": False},
    "shaking_map": {"shaking_map": None},
    "maximum": {"faults": [], "within_km": None, "beneath": False},
}
PRESET_FIELDS = ("preset", "deep", "calibration")
FORMULA_FIELDS = ("attenuation", "amplification", "fitted_amplification", "intensity", "cap_mw")
METHOD_FIELDS = (*PRESET_FIELDS, *FORMULA_FIELDS)
WAVE_FIELDS = ("case", "velocity_model", "sites", *WAVE_NUMBERS)
_NAMING = (
    "fault",
    "earthquake",
    "shaking_map",
    "condition",
    "beneath",
    "within_km",
    "case",
    "preset",
)
BENEATH_FIELDS = ("beneath", "beneath_mw", "beneath_top_km", "beneath_depth_km")
DAMAGE_FIELDS = (
    "with_damage",
    "buildings",
    "without_buildings",
    "population",
    "without_population",
    "curves",
    "occupancy",
    "occupants_ratio",
)


class CaseSelect(forms.Select):
    """Each option says whose case it is, so that the page can hide those of other faults."""

    def create_option(self, name: str, value: Any, *args: Any, **kwargs: Any) -> dict[str, Any]:
        option = super().create_option(name, value, *args, **kwargs)
        if value:
            option["attrs"]["data-fault"] = value.instance.fault_id
        return option


class ScenarioForm(forms.ModelForm[Scenario]):
    source_kind = forms.ChoiceField(
        label=_("Source"),
        choices=[
            ("fault", _("A fault")),
            ("earthquake", _("A real earthquake")),
            ("maximum", _("Maximum of several faults")),
            ("shaking_map", _("An imported intensity map")),
        ],
        widget=forms.RadioSelect({"class": "radiolist"}),
    )
    within_km = parsed_field(Scenario, "within_km", values.REACH_KM)
    area_kind = forms.ChoiceField(
        label=_("Choose the area by"),
        choices=[
            ("codes", _("Prefecture or municipality")),
            ("box", _("Latitude and longitude")),
            ("all", _("All of the ground model")),
        ],
        widget=forms.RadioSelect({"class": "radiolist"}),
    )
    prefectures = forms.MultipleChoiceField(
        label=_("Whole prefectures"),
        required=False,
        widget=forms.CheckboxSelectMultiple({"class": "radiolist"}),
        help_text=_("Only those whose boundaries have been imported are listed."),
    )
    municipalities = forms.MultipleChoiceField(
        label=_("Single municipalities"),
        required=False,
        widget=FilteredSelectMultiple(_("municipalities"), is_stacked=False),
    )
    box = ParsedField(
        parse_box,
        size=40,
        label=_("West, south, east, north"),
        required=False,
        help_text=_("In degrees, such as 134.2,34.1,135.5,35.7"),
    )

    class Meta:
        model = Scenario
        fields = (
            "fault",
            "earthquake",
            "shaking_map",
            "condition",
            "faults",
            "within_km",
            "name",
            "purpose",
            "mesh",
            "ground",
            *METHOD_FIELDS,
            *WAVE_FIELDS,
            *BENEATH_FIELDS,
            *DAMAGE_FIELDS,
        )
        widgets: ClassVar = {"case": CaseSelect}
        help_texts: ClassVar = {
            "name": _("If blank, it is named after the source and the area."),
            "preset": _(
                "Usually leave this as it is. The standard method estimates shaking from the"
                " magnitude, the distance and the ground, in seconds."
            ),
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        fields: dict[str, Any] = self.fields
        if "name" not in fields:  # shown read-only
            return
        fields["name"].required = False
        for name in ("ground", "buildings", "population", "velocity_model"):
            fields[name].empty_label = _("The newest at the time of the run")
        fields["case"].empty_label = _("The fault's first case, or else default asperities")
        fields["case"].queryset = SourceCase.objects.select_related("fault").only(
            "name", "fault__code"
        )
        fields["sites"] = parsed_field(Scenario, "sites", parse_sites)
        fields["sites"].widget = forms.Textarea({"rows": 4, "cols": 60})
        fields["curves"].empty_label = _("The published curves chosen above")
        fields["population"].queryset = fields["population"].queryset.filter(is_daytime=False)
        fields |= {name: parsed_field(Scenario, name, parse) for name, parse in NUMBERS.items()}
        for name in ("attenuation", "amplification", "intensity", "deep"):
            fields[name].choices = [("", _("As in the method")), *list(fields[name].choices)[1:]]
        fields["calibration"].empty_label = _("No correction")
        fields["calibration"].widget.can_add_related = False  # learning one is a job, not a pop-up
        self._prepare_method()

        area = self.instance.area() if self.instance.pk else self._default_area()
        rows = Municipality.objects.values_list("code", "name", "name_en")
        towns = {code: local_name(*names) for code, *names in rows}
        prefectures = sorted({code[:2] for code in towns} | {c for c in area.codes if len(c) == 2})
        # A code whose boundary has gone stays listed, so that saving never drops it unnoticed.
        towns = {code: "" for code in area.codes if len(code) == 5} | towns
        fields["prefectures"].choices = [(code, prefecture_name(code)) for code in prefectures]
        fields["municipalities"].choices = [
            (code, f"{code} {prefecture_name(code)} {towns[code]}") for code in sorted(towns)
        ]
        is_new = not self.instance.pk
        self.initial = dict(self.initial) | {
            **self.instance.settings,
            "source_kind": self._initial_source_kind(),
            "sites": sites_text(self.instance.sites),
            "area_kind": "box"
            if area.box
            else "codes"
            if area.codes or (is_new and towns)
            else "all",
            "prefectures": [code for code in area.codes if len(code) == 2],
            "municipalities": [code for code in area.codes if len(code) == 5],
            "box": ",".join(map(str, astuple(area.box))) if area.box else "",
        }

    def _default_area(self) -> Area:
        """The office's area. If it can't be computed yet there is none, and the form says why."""
        office = Office.current()
        try:
            check_boundaries(office)
        except Refusal as refusal:
            self.fields["area_kind"].help_text = translate(refusal.message)
            return Area()
        return office.area()

    def _prepare_method(self) -> None:
        """Give the page what its script needs, and propose the method for a subduction fault."""
        faults = subduction_faults()
        self.fields["preset"].widget.attrs["data-subduction"] = " ".join(faults)
        fields: dict[str, Any] = self.fields
        fields["velocity_model"].widget.attrs["data-no-sediments"] = _(
            "None: no term for deep sediments"
        )
        if not self.instance.pk and str(self.initial.get("fault")) in faults:
            self.initial = {**self.initial, "preset": NATIONAL}

    def _initial_source_kind(self) -> str:
        """The kind of source whose fields are filled in."""
        for kind, blanks in _SOURCE_FIELDS.items():
            if any(
                self.initial.get(name, blank) not in (blank, None, "")
                for name, blank in blanks.items()
            ):
                return kind
        return "fault"

    def _clean_source(self) -> None:
        """Drop whatever the hidden fields of the other kinds hold, and ask for what is missing."""
        data, kind = self.cleaned_data, self.cleaned_data.get("source_kind")
        for own_kind, blanks in _SOURCE_FIELDS.items():
            for name in blanks if own_kind != kind else ():
                self.errors.pop(name, None)
                data[name] = blanks[name]
        if (
            kind in ("fault", "earthquake", "shaking_map")
            and not data.get(kind)
            and kind not in self.errors
        ):
            self.add_error(kind, _("Choose one."))
        if (
            kind == "maximum"
            and not (data.get("faults") or data.get("beneath"))
            and data.get("within_km", 0) is None
        ):
            self.add_error("within_km", _("Enter a distance, or choose faults."))

    def _clean_waves(self) -> None:
        data = self.cleaned_data
        is_detailed = data.get("preset") in DETAILED
        for name in WAVE_FIELDS if not is_detailed else ():  # hidden
            if self.errors.pop(name, None):
                data[name] = None
        data["sites"] = data.get("sites") or []
        if is_detailed or data.get("source_kind") == "shaking_map":  # hidden
            data["calibration"], data["deep"] = None, ""
        if not is_detailed:
            data["case"] = None
            attenuation = (
                data.get("attenuation") or PRESETS[data.get("preset", STANDARD)].attenuation
            )
            if attenuation != MORIKAWA_FUJIWARA:
                data["velocity_model"] = None
        elif data.get("source_kind") != "fault":
            data["case"] = None

    def _area(self) -> Area | None:
        data = self.cleaned_data
        kind = data.get("area_kind")
        if kind != "box":
            self.errors.pop("box", None)  # hidden
        if kind == "box" and "box" in data and not data["box"]:
            self.add_error("box", _("Enter the four limits."))
        codes = [*data.get("prefectures", ()), *data.get("municipalities", ())]
        if kind == "codes" and not codes:
            self.add_error("prefectures", _("Choose at least one prefecture or municipality."))
        if self.errors:
            return None
        return Area(
            tuple(sorted(codes)) if kind == "codes" else (), data["box"] if kind == "box" else None
        )

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        self._clean_source()
        self._clean_waves()
        for name in NUMBERS:
            if name in data and data[name] is None:
                data[name] = getattr(Scenario(), name)
        self.instance.chosen_faults = list(data.get("faults", ()))
        self.instance.settings = {
            name: data[name]
            for name, setting in SETTINGS.items()
            if data.get(name) not in (None, setting.default)
        }
        if not (area := self._area()):
            return data
        self.instance.area_codes = list(area.codes)
        self.instance.box_deg = list(astuple(area.box)) if area.box else None
        chosen = Scenario(
            **{name: data[name] for name in (*_NAMING, "mesh")},
            area_codes=self.instance.area_codes,
            box_deg=self.instance.box_deg,
        )
        data["name"] = data["name"] or default_name(chosen, bool(data["faults"]))
        if ground := data["ground"] or GroundModel.objects.first():
            try:
                kind_of(chosen).check_size(chosen, ground)
            except Refusal as refusal:
                self.add_error("area_kind", translate(refusal.message))
        return data

    def _post_clean(self) -> None:
        """Check the scenario's own rules once the fields are filled in, so none is said twice."""
        if not self.errors:
            super()._post_clean()  # type: ignore[misc]
