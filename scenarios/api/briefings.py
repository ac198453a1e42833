"""First-hour reports with their figures, and drills."""

from typing import Any

from django.http import HttpResponse
from django.utils.functional import cached_property
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import mixins, serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from core.api import Endpoint, TranslatedField
from scenarios.briefing.figures import LOSSES, SHAKEN, Figures, Place, figures_of
from scenarios.briefing.pdf import pdf_response
from scenarios.briefing.sections import silent_stations
from scenarios.drills.playing import start_drill
from scenarios.models.briefing import Drill
from scenarios.models.first_hour import FirstHourReport

_OBJECTS = serializers.ListField(child=serializers.DictField())


def _place_json(place: Place) -> dict[str, Any]:
    return {
        "code": place.code,
        "name": place.name,
        "observed_class": place.observed_class or None,
        "estimated_class": place.estimated_class or None,
        "silent_stations": place.silent_stations,
        **{name: place.amount(name)._asdict() for name in (SHAKEN, *LOSSES)},
        "wards": list(map(_place_json, place.wards)),
    }


class BriefingSerializer(serializers.ModelSerializer[FirstHourReport]):
    basis = serializers.CharField(help_text=", ".join(FirstHourReport.Basis.values))
    notes = serializers.ListField(child=serializers.CharField(), source="note_texts")

    class Meta:
        model = FirstHourReport
        fields: tuple[str, ...] = (
            *("id", "event_code", "number", "is_drill", "basis", "finished_at"),
            *("office_name", "run", "notes"),
        )


class WholeBriefingSerializer(BriefingSerializer):
    """Figures are at full precision, and null where they are unknown."""

    told = serializers.DictField(help_text="What JMA's telegrams had told.")
    people_shaken_from = serializers.SerializerMethodField(
        help_text="The intensity class from which `people_shaken` counts."
    )
    whole_area = serializers.SerializerMethodField()
    municipalities = serializers.SerializerMethodField(help_text="The worst first.")
    silent_stations = serializers.SerializerMethodField()

    class Meta(BriefingSerializer.Meta):
        fields = (
            *BriefingSerializer.Meta.fields,
            *("people_shaken_from", "whole_area", "municipalities", "silent_stations", "told"),
        )

    @cached_property
    def _figures(self) -> Figures:
        assert isinstance(self.instance, FirstHourReport)
        return figures_of(self.instance)

    def get_people_shaken_from(self, report: FirstHourReport) -> str:
        return self._figures.strong_class

    def get_whole_area(self, report: FirstHourReport) -> dict[str, Any]:
        return _place_json(self._figures.whole_area)

    @extend_schema_field(_OBJECTS)
    def get_municipalities(self, report: FirstHourReport) -> list[Any]:
        return list(map(_place_json, self._figures.places))

    @extend_schema_field(_OBJECTS)
    def get_silent_stations(self, report: FirstHourReport) -> list[Any]:
        return silent_stations(report)


class Briefings(mixins.ListModelMixin, mixins.RetrieveModelMixin, Endpoint):
    """The finished first-hour reports, the newest first. Mind `is_drill`."""

    queryset = FirstHourReport.objects.brief().filter(status=FirstHourReport.Status.DONE)
    filterset_fields = ("event_code", "is_drill", "number", "basis")

    def get_serializer_class(self) -> type[BriefingSerializer]:
        return WholeBriefingSerializer if self.action == "retrieve" else BriefingSerializer

    @extend_schema(responses={(200, "application/pdf"): OpenApiTypes.BINARY})
    @action(detail=True)
    def pdf(self, request: Request, pk: int) -> HttpResponse:
        """Its A4 page."""
        return pdf_response(self.get_object())


class DrillSerializer(serializers.ModelSerializer[Drill]):
    event_code = serializers.CharField(read_only=True)
    error = TranslatedField(allow_null=True)

    class Meta:
        model = Drill
        fields = ("id", "run", "minutes", "event_code", "started_at", "started_by_name", "error")


class Drills(mixins.ListModelMixin, mixins.RetrieveModelMixin, Endpoint):
    queryset = Drill.objects.defer("waiting")
    serializer_class = DrillSerializer
    filterset_fields = ("run",)

    @extend_schema(responses={202: DrillSerializer})
    def create(self, request: Request) -> Response:
        """Start a drill. Its reports come under its `event_code`."""
        wanted = DrillSerializer(data=request.data)
        wanted.is_valid(raise_exception=True)
        drill = start_drill(Drill(**wanted.validated_data), self.user)
        return Response(DrillSerializer(drill).data, status.HTTP_202_ACCEPTED)
