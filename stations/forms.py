from typing import Any

from django import forms
from django.utils.translation import gettext as _

from imports.fields import check_form_position, parsed_field
from imports.formats import times, values
from imports.formats.observed import entries
from stations.models import Earthquake, Observation, Station


def _check_code_is_free(form: forms.ModelForm[Any]) -> None:
    """Django's own check doesn't see drills and cancelled earthquakes."""
    model, code = type(form.instance), form.cleaned_data.get("code")
    if model.everything.filter(code=code).exclude(pk__in=model.objects.all()).exists():
        form.add_error("code", _("A drill or a cancelled earthquake has this code."))


class StationForm(forms.ModelForm[Station]):
    code = parsed_field(Station, "code", values.code, 20)
    lat_deg = parsed_field(Station, "lat_deg", values.degrees, 12)
    lon_deg = parsed_field(Station, "lon_deg", values.degrees, 12)
    elevation_m = parsed_field(Station, "elevation_m", entries.ELEVATION_M)
    avs30_m_s = parsed_field(Station, "avs30_m_s", values.AVS30_M_S)
    predominant_period_s = parsed_field(Station, "predominant_period_s", entries.PERIOD_S)

    def clean(self) -> dict[str, Any] | None:
        check_form_position(self)
        _check_code_is_free(self)
        if {"lat_deg", "lon_deg"} & set(self.changed_data):
            self.instance.position_is_rough = False
        return super().clean()


class EarthquakeForm(forms.ModelForm[Earthquake]):
    code = parsed_field(Earthquake, "code", values.code, 20)
    origin_time = parsed_field(Earthquake, "origin_time", times.moment, 26)
    lat_deg = parsed_field(Earthquake, "lat_deg", values.degrees, 12)
    lon_deg = parsed_field(Earthquake, "lon_deg", values.degrees, 12)
    depth_km = parsed_field(Earthquake, "depth_km", values.DEPTH_KM)
    mj = parsed_field(Earthquake, "mj", entries.MJ)
    mw = parsed_field(Earthquake, "mw", values.MW)

    def clean(self) -> dict[str, Any] | None:
        check_form_position(self)
        _check_code_is_free(self)
        return super().clean()


class ObservationForm(forms.ModelForm[Observation]):
    pgv_cm_s = parsed_field(Observation, "pgv_cm_s", entries.PGV_CM_S, 12)
    pga_cm_s2 = parsed_field(Observation, "pga_cm_s2", entries.PGA_CM_S2, 12)
    intensity = parsed_field(Observation, "intensity", entries.intensity, 12)

    def clean(self) -> dict[str, Any] | None:
        measures = ("pgv_cm_s", "pga_cm_s2", "intensity")
        only_class = self.cleaned_data.get("intensity_class")
        if not (self.errors or only_class) and all(self.cleaned_data[n] is None for n in measures):
            self.add_error("pgv_cm_s", _("Enter PGV, PGA or intensity."))
        if only_class and self.cleaned_data.get("intensity") is not None:
            message = _("Give the instrumental intensity or the class, not both.")
            self.add_error("intensity_class", message)
        if {"intensity", "intensity_class"} & set(self.changed_data):
            self.instance.from_telegram = False
        return super().clean()
