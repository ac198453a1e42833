"""The API of JMA's telegrams: post one, and read what is known of each earthquake."""

from typing import Any

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import mixins, serializers, status
from rest_framework.request import Request
from rest_framework.response import Response

from core.api import Endpoint
from core.language import in_my_language
from imports.formats import values
from imports.formats.telegrams import SILENT
from imports.formats.telegrams.document import MOST_BYTES
from stations.models import Telegram, TelegramEvent
from stations.models.intake import Way
from stations.telegrams.receiving import receive

_EVENT_FIELDS = (
    *("id", "code", "event_id", "status", "name", "time", "max_class", "is_cancelled"),
    *("earthquake", "continued_as", "changed_at"),
)


class TelegramSerializer(serializers.ModelSerializer[Telegram]):
    earthquake_code = serializers.CharField(source="event.code")
    kind = serializers.CharField(help_text="Such as VXSE53.")

    class Meta:
        model = Telegram
        fields = (
            *("id", "event", "earthquake_code", "kind", "serial", "action"),
            *("sent_at", "received_at", "file_name"),
        )


class ReceivedSerializer(serializers.Serializer[Any]):
    event = serializers.IntegerField(allow_null=True, help_text="Null for a kind that is not read.")
    earthquake_code = serializers.CharField(allow_null=True)
    is_new = serializers.BooleanField()


class Telegrams(mixins.ListModelMixin, mixins.RetrieveModelMixin, Endpoint):
    queryset = Telegram.objects.select_related("event").defer("content", "event__placements")
    serializer_class = TelegramSerializer
    filterset_fields = ("event", "kind")

    @extend_schema(
        request={"application/xml": OpenApiTypes.STR},
        parameters=[OpenApiParameter("name", str, description="The file's name, for the log.")],
        responses={200: ReceivedSerializer, 201: ReceivedSerializer},
    )
    def create(self, request: Request) -> Response:
        """Import one telegram, which is the whole body. It is stored when this answers."""
        name = values.name(request.query_params.get("name", "")[:200]) or "telegram.xml"
        data = request.stream.read(MOST_BYTES + 1) if request.stream else b""
        received = receive(data, name, Way.API, self.user)
        if received.problem and not received.is_other_kind:
            code = (
                status.HTTP_400_BAD_REQUEST
                if received.fault
                else status.HTTP_503_SERVICE_UNAVAILABLE
            )
            return Response({"detail": in_my_language(received.problem)}, code)
        event = received.event
        return Response(
            {
                "event": event and event.pk,
                "earthquake_code": event and event.code,
                "is_new": received.is_new,
            },
            status.HTTP_201_CREATED if received.is_new else status.HTTP_200_OK,
        )


class EventSerializer(serializers.ModelSerializer[TelegramEvent]):
    status = serializers.CharField(help_text="real, drill or test.")

    class Meta:
        model = TelegramEvent
        fields: tuple[str, ...] = _EVENT_FIELDS


class PlacedStationSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    municipality_code = serializers.CharField()
    intensity_class = serializers.CharField(help_text=f"A class, or “{SILENT}”.")
    station_id = serializers.IntegerField()
    lat_deg = serializers.FloatField(allow_null=True)
    lon_deg = serializers.FloatField(allow_null=True)
    basis = serializers.CharField(help_text="precise, list, municipality, or empty if unplaced.")


class EventDetailSerializer(EventSerializer):
    stations = PlacedStationSerializer(source="placed_stations", many=True)

    class Meta(EventSerializer.Meta):
        fields = (*_EVENT_FIELDS, "stations")


class TelegramEvents(mixins.ListModelMixin, mixins.RetrieveModelMixin, Endpoint):
    queryset = TelegramEvent.objects.defer("placements")
    filterset_fields = ("code", "status")
    search_fields = ("code", "name")

    def get_serializer_class(self) -> type[EventSerializer]:
        return EventDetailSerializer if self.action == "retrieve" else EventSerializer
