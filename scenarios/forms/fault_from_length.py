"""A fault from its trace alone, by the Cabinet Office's guide."""

from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from engine import cabinet_office
from engine.sources import EventType, Plane, Source
from imports.fields import ParsedField, check_form_position
from imports.formats import values
from imports.formats.faults import FaultRecord
from imports.formats.reading import Place
from scenarios.faults import store_fault
from scenarios.models import Fault


class NewFaultForm(forms.Form):
    """A form that works out a new fault's planes from something else."""

    code = ParsedField(values.code, size=20, label=_("Code"))
    name = ParsedField(values.name, size=40, label=_("Name"))

    def clean_code(self) -> str:
        if Fault.objects.filter(code=self.cleaned_data["code"]).exists():
            raise forms.ValidationError(_("A fault has this code already. Choose another."))
        return str(self.cleaned_data["code"])

    def save(self) -> Fault:
        raise NotImplementedError


class FaultFromLengthForm(NewFaultForm):
    lat_deg = ParsedField(values.degrees, label=_("latitude"))
    lon_deg = ParsedField(
        values.degrees, label=_("longitude"), help_text=_("Where the trace starts.")
    )
    strike_deg = ParsedField(
        values.STRIKE_DEG, label=_("strike (°)"), help_text=_("The fault dips to the right of it.")
    )
    length_km = ParsedField(values.Number(1, 500, "km"), label=_("length (km)"))
    slip = forms.ChoiceField(
        label=_("Kind of fault"),
        choices=[
            ("strike-slip", _("Strike-slip (dip 90°)")),
            ("dip-slip", _("Reverse or normal (dip 45°)")),
        ],
    )
    bedrock_km = ParsedField(
        values.Number(0, 20, "km"),
        initial=2,
        label=_("Depth of the seismic bedrock (km)"),
        help_text=_("The top of the fault is 2 km below it, taken down to 4, 5 or 6 km."),
    )
    bottom_km = ParsedField(
        values.Number(7, 60, "km"),
        initial=18,
        label=_("Bottom of the fault (km)"),
        help_text=_(
            "The guide takes it from the depth of the Conrad discontinuity. 18 km is assumed."
        ),
    )

    def clean(self) -> dict[str, Any]:
        check_form_position(self)
        return self.cleaned_data

    def save(self) -> Fault:
        data = self.cleaned_data
        mj = cabinet_office.mj_from_length(data["length_km"])
        top_km, dip_deg = (
            cabinet_office.top_km(data["bedrock_km"]),
            cabinet_office.DIPS_DEG[data["slip"]],
        )
        width_km = round(cabinet_office.width_km(top_km, data["bottom_km"], dip_deg), 2)
        start = data["lat_deg"], data["lon_deg"], top_km
        plane = Plane(*start, data["strike_deg"] % 360, dip_deg, data["length_km"], width_km)
        source = Source(cabinet_office.mw_from_mj(mj), EventType.CRUSTAL, (plane,))
        fault = Fault(
            notes=gettext(
                "From its length, by the Cabinet Office's guide (2005): log L = 0.6 Mj − 2.9, "
                "Mw = 0.879 Mj + 0.536."
            )
        )
        record = FaultRecord(data["code"], data["name"], source, Place(), mj=round(mj, 2))
        store_fault(fault, record, origin=None)
        return fault
