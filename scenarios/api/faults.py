from dataclasses import replace
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema_field
from rest_framework import mixins, serializers

from core.api import Endpoint, checked, number
from core.language import translate
from engine.corners import source_from_corners
from engine.sources import EventType, Plane, Point, Source, stray_planes
from imports.formats import limits, values
from imports.formats.faults import FaultRecord
from imports.formats.faults.corners import planes_of
from imports.formats.reading import Place
from scenarios.faults import store_fault
from scenarios.faults.probabilities import (
    Probability,
    describe,
    own_probability_30y,
    probabilities_of,
)
from scenarios.models import Fault
from scenarios.models.fault import PLANE_FIELDS
from scenarios.options import PROBABILITY


class PlaceSerializer(serializers.Serializer[Any]):
    lat_deg = number(values.degrees)
    lon_deg = number(values.degrees)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        # A list is always replaced whole, even by PATCH.
        missing = [
            name for name, field in self.fields.items() if field.required and name not in attrs
        ]
        if missing:
            raise serializers.ValidationError(
                dict.fromkeys(missing, _("This is blank. Enter a value."))
            )
        values.check_position(attrs["lat_deg"], attrs["lon_deg"])
        return attrs


class PlaneSerializer(PlaceSerializer):
    top_km = number(values.DEPTH_KM)
    strike_deg = number(values.STRIKE_DEG)
    dip_deg = number(values.DIP_DEG)
    length_km = number(values.LENGTH_KM)
    width_km = number(values.WIDTH_KM)
    rake_deg = number(values.RAKE_DEG, required=False, allow_null=True)


class PointSerializer(PlaceSerializer):
    depth_km = number(values.DEPTH_KM)


class ProbabilitySerializer(serializers.Serializer[Probability]):
    probability_30y = serializers.FloatField()
    epoch = serializers.CharField(default="", help_text="The day that the 30 years count from.")
    case = serializers.CharField(help_text="average, maximum, or entered by the office.")
    group = serializers.CharField(
        default="",
        help_text="If not blank, the figure is of all the cases of this trough together.",
    )
    alone = serializers.BooleanField(
        default=False, help_text="Whether it is of a segment breaking without its neighbours."
    )
    text = serializers.SerializerMethodField()

    def get_text(self, probability: Probability) -> str:
        return describe(probability)


class ProbabilityField(serializers.FloatField):
    """Reads the fault's own probability, whether published or entered, and writes the entered."""

    def get_attribute(self, instance: Fault) -> float | None:
        return own_probability_30y(instance)


class FaultSummarySerializer(serializers.ModelSerializer[Fault]):
    probability_30y = ProbabilityField(
        validators=[checked(PROBABILITY)], required=False, allow_null=True
    )
    probabilities = serializers.SerializerMethodField()

    class Meta:
        model = Fault
        fields: tuple[str, ...] = (
            *("id", "code", "name", "mw", "event_type", "shape", "notes", "english_name"),
            *("probability_30y", "probability_source", "probabilities"),
        )
        read_only_fields = ("shape",)

    @extend_schema_field(ProbabilitySerializer(many=True))
    def get_probabilities(self, fault: Fault) -> Any:
        return [ProbabilitySerializer(each).data for each in probabilities_of(fault)]


class FaultSerializer(FaultSummarySerializer):
    """Give `planes`, `points` or `corners`. One point is a point source."""

    mw = number(values.MW)
    depth_km = number(values.DEPTH_KM, source="stated_depth_km", required=False, allow_null=True)
    planes = serializers.ListSerializer[Any](
        child=PlaneSerializer(), required=False, max_length=limits.PLANES_PER_FAULT
    )
    points = serializers.ListSerializer[Any](
        child=PointSerializer(),
        source="source_points",
        required=False,
        max_length=limits.POINTS_PER_FAULT,
    )
    corners = serializers.ListField(
        child=serializers.ListSerializer[Any](child=PointSerializer(), min_length=4, max_length=4),
        write_only=True,
        required=False,
        min_length=1,
        max_length=limits.PLANES_PER_FAULT,
        help_text="For each plane, its four corners in any order.",
    )
    warnings = serializers.SerializerMethodField()

    class Meta(FaultSummarySerializer.Meta):
        fields = (
            *FaultSummarySerializer.Meta.fields,
            "depth_km",
            "planes",
            "points",
            "corners",
            "warnings",
        )

    def get_warnings(self, fault: Fault) -> list[str]:
        return [translate(message) for _index, message in stray_planes(fault.source().planes)]

    def validate_code(self, code: str) -> str:
        if not (code := values.code(code)):
            raise serializers.ValidationError(_("This is blank. Enter a value."))
        return code

    @transaction.atomic
    def update(self, instance: Fault, validated_data: dict[str, Any]) -> Fault:
        """Stored as an import stores it. What is not given stays as it is."""
        given = validated_data
        planes, points = given.get("planes", []), given.get("source_points", [])
        rakes_deg: list[float | None] = []
        if "corners" in given and not (planes or points):
            parts = planes_of([[Point(**corner) for corner in four] for four in given["corners"]])
            source = source_from_corners(parts, 0, EventType.CRUSTAL)
        elif instance.pk and not ({"planes", "source_points", "corners"} & given.keys()):
            source, rakes_deg = (
                instance.source(),
                [plane.rake_deg for plane in instance.planes.all()],
            )
        elif bool(planes) == bool(points) or "corners" in given:
            message = _("Give either planes, or points, or corners.")
            raise serializers.ValidationError({"planes": message})
        else:
            shapes = [Plane(*(plane[name] for name in PLANE_FIELDS)) for plane in planes]
            turned = tuple(replace(plane, strike_deg=plane.strike_deg % 360) for plane in shapes)
            source = Source(
                0,
                EventType.CRUSTAL,
                turned,
                tuple(Point(**p) for p in points),
                instance.stated_depth_km,
            )
            rakes_deg = [plane.get("rake_deg") for plane in planes]
        source = replace(
            source,
            mw=given.get("mw", instance.mw),
            event_type=EventType(given.get("event_type", instance.event_type)),
            stated_depth_km=given.get("stated_depth_km", source.stated_depth_km),
        )
        code, name = (given.get(field, getattr(instance, field)) for field in ("code", "name"))
        instance.notes = given.get("notes", instance.notes)
        shown = own_probability_30y(instance)
        if given.get("probability_30y", shown) != shown:  # what was read may come back unchanged
            instance.probability_30y = given["probability_30y"]
        instance.probability_source = given.get("probability_source", instance.probability_source)
        instance.type_is_guessed &= source.event_type == instance.event_type
        mj = instance.mj if source.mw == instance.mw else None
        store_fault(
            instance, FaultRecord(code, name, source, Place(), (), tuple(rakes_deg), mj), None
        )
        return instance

    def create(self, validated_data: dict[str, Any]) -> Fault:
        return self.update(Fault(), validated_data)


class Faults(
    mixins.ListModelMixin,
    mixins.CreateModelMixin,
    mixins.RetrieveModelMixin,
    mixins.UpdateModelMixin,
    mixins.DestroyModelMixin,
    Endpoint,
):
    queryset = Fault.objects.defer("points", "footprint")
    filterset_fields = ("code", "event_type", "shape")
    search_fields = ("code", "name", "english_name")

    def get_serializer_class(self) -> type[FaultSummarySerializer]:
        return FaultSummarySerializer if self.action == "list" else FaultSerializer
