"""Calibrations and validations: start one, then ask for it until it has ended."""

from typing import Any

from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import mixins, serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from core.api import JOB_FIELDS, Endpoint, JobSerializer
from imports.formats import values
from scenarios.comparison.archive import check_earthquakes, start_job
from scenarios.comparison.learning import station_terms
from scenarios.forms.learned import ARCHIVE_FIELDS
from scenarios.models.learned import ArchiveJob, LearnedCalibration, Validation


class ArchiveJobSerializer(JobSerializer):
    earthquakes = serializers.ListField(
        child=serializers.CharField(max_length=50), required=False, max_length=100_000
    )

    def validate_earthquakes(self, codes: list[str]) -> list[str]:
        return check_earthquakes(codes)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        self.context["view"].model(**attrs).clean()
        return attrs


class LearnedCalibrationSerializer(ArchiveJobSerializer):
    """`earthquakes` are codes; without any it takes all. `report` is what `calibrate` prints."""

    name = serializers.CharField(max_length=200)

    class Meta:
        model = LearnedCalibration
        read_only_fields = JOB_FIELDS
        fields = (*JOB_FIELDS, "name", *ARCHIVE_FIELDS, "about", "report")
        validators = ()  # an older one gives up its name

    def validate_name(self, name: str) -> str:
        if not values.name(name):
            raise serializers.ValidationError(_("Give the calibration a name."))
        return values.name(name)


class ValidationSerializer(ArchiveJobSerializer):
    """`earthquakes` are codes; without any it takes all. `report` is what `validate` prints."""

    class Meta:
        model = Validation
        read_only_fields = JOB_FIELDS
        fields = (*JOB_FIELDS, *ARCHIVE_FIELDS, "calibration", "report")


class StationTermSerializer(serializers.Serializer[Any]):
    code, name = serializers.CharField(), serializers.CharField()
    lat_deg, lon_deg = serializers.FloatField(), serializers.FloatField()
    avs30, earthquakes = serializers.FloatField(), serializers.IntegerField(allow_null=True)
    term_log10, own_term_log10 = serializers.FloatField(), serializers.FloatField()


class ArchiveJobs(
    mixins.ListModelMixin, mixins.RetrieveModelMixin, mixins.DestroyModelMixin, Endpoint
):
    def create(self, request: Request) -> Response:
        wanted = self.get_serializer(data=request.data)
        wanted.is_valid(raise_exception=True)
        job = self.model(**wanted.validated_data)
        start_job(job, self.user)
        return Response(self.get_serializer(job).data, status.HTTP_202_ACCEPTED)

    def perform_destroy(self, instance: ArchiveJob) -> None:
        if instance.is_unfinished:
            raise serializers.ValidationError({"status": _("It has not ended yet.")})
        instance.delete()


@extend_schema_view(create=extend_schema(responses={202: LearnedCalibrationSerializer}))
class LearnedCalibrations(ArchiveJobs):
    queryset = LearnedCalibration.objects.all()
    serializer_class = LearnedCalibrationSerializer
    filterset_fields = ("name", "status")

    @extend_schema(responses=StationTermSerializer(many=True))
    @action(detail=True, filter_backends=[], serializer_class=StationTermSerializer)
    def stations(self, request: Request, pk: int) -> Response:
        """What it adds to log PGV at each station that it learned from."""
        return self.paged(station_terms(get_object_or_404(self.model.objects.finished(), pk=pk)))


@extend_schema_view(create=extend_schema(responses={202: ValidationSerializer}))
class Validations(ArchiveJobs):
    queryset = Validation.objects.all()
    serializer_class = ValidationSerializer
    filterset_fields = ("preset", "calibration", "status")
