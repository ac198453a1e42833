"""Exports and verifications: start one, then ask for it until it has ended."""

from django.conf import settings
from django.http import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from core.api import JOB_FIELDS, Endpoint, JobSerializer, TranslatedField
from scenarios.exports import jobs as exports
from scenarios.exports.bundles import DOWNLOADS
from scenarios.models import Export, Verification


class ExportSerializer(JobSerializer):
    format = serializers.ChoiceField(list(DOWNLOADS))
    language = serializers.ChoiceField(settings.LANGUAGES, default="ja")

    class Meta:
        model = Export
        read_only_fields = JOB_FIELDS
        fields = (*JOB_FIELDS, "run", "format", "language")


class Exports(mixins.ListModelMixin, mixins.RetrieveModelMixin, Endpoint):
    queryset = Export.objects.all()
    serializer_class = ExportSerializer
    filterset_fields = ("run", "status")

    @extend_schema(responses={202: ExportSerializer})
    def create(self, request: Request) -> Response:
        wanted = ExportSerializer(data=request.data)
        wanted.is_valid(raise_exception=True)
        given = wanted.validated_data
        job = exports.start_export(given["run"], given["format"], self.user, given["language"])
        return Response(ExportSerializer(job).data, status.HTTP_202_ACCEPTED)

    @extend_schema(responses={(200, "*/*"): OpenApiTypes.BINARY})
    @action(detail=True)
    def file(self, request: Request, pk: int) -> HttpResponseBase:
        """It is there once the export is done, and for a week."""
        return exports.download(self.get_object())


class VerificationSerializer(JobSerializer):
    finding = TranslatedField(allow_null=True)

    class Meta:
        model = Verification
        fields = read_only_fields = (*JOB_FIELDS, "run", "verdict", "finding")


class Verifications(mixins.ListModelMixin, mixins.RetrieveModelMixin, Endpoint):
    queryset = Verification.objects.all()
    serializer_class = VerificationSerializer
    filterset_fields = ("run", "status")
