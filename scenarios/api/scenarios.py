from copy import copy
from typing import Any, ClassVar

from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers, status, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from core.api import Endpoint, number
from ground.areas import parse_box
from ground.models import Office
from imports.formats import values
from scenarios.api.runs import RunSerializer
from scenarios.forms.scenario import BENEATH_FIELDS, DAMAGE_FIELDS, METHOD_FIELDS, WAVE_FIELDS
from scenarios.models import Scenario
from scenarios.options import SETTINGS
from scenarios.runs.start import estimate_scenario, start_run
from scenarios.waves.inputs import MOST_SITES


class SiteSerializer(serializers.Serializer[Any]):
    name = serializers.CharField(max_length=200)
    lat_deg, lon_deg = serializers.FloatField(), serializers.FloatField()

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if len(attrs) < len(self.fields):  # PATCH lets any be left out
            raise serializers.ValidationError(_("Give a name, a latitude and a longitude."))
        values.check_position(attrs["lat_deg"], attrs["lon_deg"])
        return attrs | {"name": values.name(attrs["name"])}


@extend_schema_field({"oneOf": [{"type": "number"}, {"type": "string"}]})
class SettingField(serializers.CharField):
    """A number, or the key of a choice."""

    def to_representation(self, value: Any) -> Any:
        return value


class ScenarioSerializer(serializers.ModelSerializer[Scenario]):
    """Give `fault`, `earthquake` or `shaking_map`; or any of `faults`, `within_km`, `beneath`."""

    within_km = number(values.REACH_KM, required=False, allow_null=True)
    area_codes = serializers.ListField(
        child=serializers.CharField(max_length=6),
        required=False,
        max_length=3_000,
        help_text="A new scenario without these or a box takes the office's area. "
        "An empty list is all of the ground.",
    )
    sites = serializers.ListField(child=SiteSerializer(), required=False, max_length=MOST_SITES)
    settings = serializers.DictField(child=SettingField(), required=False)
    box_deg = serializers.ListField(
        child=serializers.FloatField(), min_length=4, max_length=4, required=False, allow_null=True
    )

    class Meta:
        model = Scenario
        fields = (
            *("id", "name", "purpose", "fault", "earthquake", "condition", "faults", "within_km"),
            *("area_codes", "box_deg", "mesh", "ground"),
            *METHOD_FIELDS,
            "updated_at",
            *("shaking_map", "settings"),
            *BENEATH_FIELDS,
            *DAMAGE_FIELDS,
            *WAVE_FIELDS,
        )

    def validate_area_codes(self, codes: list[str]) -> list[str]:
        return sorted(set(map(values.area_code, codes)))

    def validate_box_deg(self, box: list[float] | None) -> list[float] | None:
        if box:
            parse_box(",".join(map(str, box)))
        return box

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        """Check the scenario as it would be after this change, by its own rules."""
        if not (self.instance or "area_codes" in attrs or attrs.get("box_deg")):
            attrs["area_codes"] = Office.current().area_codes
        scenario = copy(self.instance) if isinstance(self.instance, Scenario) else Scenario()
        for name, value in attrs.items():
            setattr(scenario, "chosen_faults" if name == "faults" else name, value)
        scenario.clean()
        if typed := attrs.get("settings"):
            attrs["settings"] = {name: SETTINGS[name].parse(text) for name, text in typed.items()}
        return attrs


class StartSerializer(serializers.Serializer[Any]):
    reason = serializers.CharField(required=False, allow_blank=True, max_length=5_000)


class EstimateSerializer(serializers.Serializer[Any]):
    memory_bytes, seconds = serializers.FloatField(), serializers.FloatField()
    grid = serializers.DictField()


class Scenarios(Endpoint, viewsets.ModelViewSet[Scenario]):
    queryset = Scenario.objects.prefetch_related("faults")
    serializer_class = ScenarioSerializer
    filterset_fields = ("fault__code", "earthquake__code", "mesh", "preset")
    search_fields = ("name",)
    action_permissions: ClassVar = {"run": "scenarios.add_run"}

    @extend_schema(request=StartSerializer, responses={202: RunSerializer})
    @action(detail=True, methods=["post"])
    def run(self, request: Request, pk: int) -> Response:
        """Queue a run. Ask for it again until its status is no longer queued or running."""
        scenario, start = self.get_object(), StartSerializer(data=request.data)
        start.is_valid(raise_exception=True)
        run = start_run(scenario, self.user, start.validated_data.get("reason", ""))
        return Response(RunSerializer(run).data, status.HTTP_202_ACCEPTED)

    @extend_schema(responses={200: EstimateSerializer, 204: None})
    @action(detail=True, filter_backends=[])
    def estimate(self, request: Request, pk: int) -> Response:
        """What the wave solver would need; 204 if the scenario doesn't use it."""
        if estimate := estimate_scenario(self.get_object()):
            return Response(EstimateSerializer(estimate).data)
        return Response(status=status.HTTP_204_NO_CONTENT)
