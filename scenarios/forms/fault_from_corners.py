"""A fault from the corners of its planes, as reports list them."""

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from core.language import translate
from engine.corners import Quadrilateral, source_from_corners
from engine.messages import Refusal
from engine.sources import EventType
from ground.labels import EVENT_TYPE_LABELS
from imports.fields import ParsedField
from imports.formats import values
from imports.formats.faults import FaultRecord, corners
from imports.formats.reading import Place
from scenarios.faults import store_fault
from scenarios.forms.fault_from_length import NewFaultForm
from scenarios.models import Fault


class FaultFromCornersForm(NewFaultForm):
    mw = ParsedField(values.MW, label=_("Moment magnitude Mw"))
    event_type = forms.ChoiceField(label=_("Earthquake type"), choices=EVENT_TYPE_LABELS)
    corners = forms.CharField(
        label=_("Corners"),
        max_length=100_000,
        widget=forms.Textarea({"rows": 10, "cols": 50, "placeholder": "35.000 135.000 2"}),
        help_text=_(
            "One corner to a line: latitude, longitude (JGD2011) and depth in km. Each four lines "
            "make a plane, in any order. Three columns can be pasted from Excel."
        ),
    )

    def clean_corners(self) -> list[Quadrilateral]:
        try:
            return corners.planes_in(self.cleaned_data["corners"])
        except Refusal as refusal:
            raise forms.ValidationError(translate(refusal.message)) from None

    def save(self) -> Fault:
        data = self.cleaned_data
        source = source_from_corners(data["corners"], data["mw"], EventType(data["event_type"]))
        # What is stored is rectangles or points, so the notes keep what was typed.
        planes = (
            " / ".join(f"{c.lat_deg:.7g} {c.lon_deg:.8g} {c.depth_km:g}" for c in part)
            for part in data["corners"]
        )
        heading = gettext("From these corners (latitude, longitude, depth in km):")
        fault = Fault(notes="\n".join([heading, *planes]))
        store_fault(fault, FaultRecord(data["code"], data["name"], source, Place()), origin=None)
        return fault
