"""The fault form, its planes, and the preview that its map draws."""

from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext as _

from core.language import translate
from engine.geodesy import course
from engine.messages import Refusal
from engine.sources import Plane, Point, stray_planes
from imports.fields import check_form_position, parsed_field
from imports.formats import limits, values
from scenarios.maps.sources import source_shapes
from scenarios.models import Fault, FaultPlane
from scenarios.models.fault import PLANE_FIELDS
from scenarios.options import PROBABILITY


class FaultForm(forms.ModelForm[Fault]):
    code = parsed_field(Fault, "code", values.code, 20)
    mw = parsed_field(Fault, "mw", values.MW)
    lat_deg = parsed_field(Fault, "lat_deg", values.degrees, 12)
    lon_deg = parsed_field(Fault, "lon_deg", values.degrees, 12)
    depth_km = parsed_field(Fault, "depth_km", values.DEPTH_KM)
    probability_30y = parsed_field(Fault, "probability_30y", PROBABILITY)

    class Meta:
        model = Fault
        fields = (
            "code",
            "name",
            "mw",
            "event_type",
            "shape",
            "lat_deg",
            "lon_deg",
            "depth_km",
            "probability_30y",
            "probability_source",
            "notes",
        )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        shape = self.fields.get("shape")
        # Thousands of points can only come from a file.
        if isinstance(shape, forms.ChoiceField) and not self.instance.points:
            shape.choices = [c for c in Fault.Shape.choices if c[0] != Fault.Shape.POINT_SET]

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if data.get("shape") == Fault.Shape.POINT:
            for name in ("lat_deg", "lon_deg", "depth_km"):
                if name not in self.errors and data[name] is None:
                    self.add_error(name, _("A point source needs this."))
            check_form_position(self)
        else:
            for name in ("lat_deg", "lon_deg"):  # hidden for this shape
                self.errors.pop(name, None)
                data[name] = None
        if data.get("mw") != self.instance.mw:
            self.instance.mj = None
        if "event_type" in self.changed_data:
            self.instance.type_is_guessed = False
        return super().clean() or data


class PlaneForm(forms.ModelForm[FaultPlane]):
    lat_deg = parsed_field(FaultPlane, "lat_deg", values.degrees, 9)
    lon_deg = parsed_field(FaultPlane, "lon_deg", values.degrees, 9)
    top_km = parsed_field(FaultPlane, "top_km", values.DEPTH_KM, 5)
    strike_deg = parsed_field(
        FaultPlane, "strike_deg", lambda text: values.STRIKE_DEG(text) % 360, 5
    )
    dip_deg = parsed_field(FaultPlane, "dip_deg", values.DIP_DEG, 5)
    length_km = parsed_field(FaultPlane, "length_km", values.LENGTH_KM, 5)
    width_km = parsed_field(FaultPlane, "width_km", values.WIDTH_KM, 5)
    rake_deg = parsed_field(FaultPlane, "rake_deg", values.RAKE_DEG, 5)

    class Meta:
        model = FaultPlane
        fields = (*PLANE_FIELDS, "rake_deg")

    def clean(self) -> dict[str, Any]:
        check_form_position(self)
        return self.cleaned_data


class PlaneFormSet(forms.BaseInlineFormSet[FaultPlane, Fault, Any]):
    def clean(self) -> None:
        super().clean()
        kept = [
            form for form in self.forms if form.cleaned_data and not form.cleaned_data.get("DELETE")
        ]
        if self.instance.shape == Fault.Shape.PLANES and not kept and not any(self.errors):
            raise forms.ValidationError(_("Enter at least one plane, or draw it on the map."))


def _typed_planes(data: QueryDict) -> list[Plane]:
    """The rows that are complete so far."""
    planes = []
    for row in range(limits.PLANES_PER_FAULT):
        prefix = f"planes-{row}"
        if f"{prefix}-lat_deg" in data and f"{prefix}-DELETE" not in data:
            form = PlaneForm(data, prefix=prefix)
            if form.is_valid():
                planes.append(form.instance.plane())
    return planes


def preview(data: QueryDict) -> dict[str, Any]:
    """The shapes and warnings of a fault form as it stands, saved or not."""
    if data.get("shape") == Fault.Shape.POINT:
        try:
            lat_deg, lon_deg = (
                values.degrees(data.get(name, "")) for name in ("lat_deg", "lon_deg")
            )
            values.check_position(lat_deg, lon_deg)
        except Refusal:
            return source_shapes([])
        return source_shapes([], [Point(lat_deg, lon_deg, 0)])
    planes = _typed_planes(data)
    warnings = [translate(message) for _index, message in stray_planes(tuple(planes))]
    return source_shapes(planes) | {"warnings": warnings}


def plane_between(start: tuple[float, float], end: tuple[float, float]) -> dict[str, float]:
    """The fields of a plane whose top edge joins two (latitude, longitude) points."""
    strike_deg, length_km = course(*start, *end)
    return {
        "lat_deg": round(start[0], 4),
        "lon_deg": round(start[1], 4),
        "strike_deg": round(strike_deg, 1),
        "length_km": round(length_km, 1),
    }
