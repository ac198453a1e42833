"""The API of imports: start one, then ask for it until it has ended."""

from typing import Any

from django.http import StreamingHttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, parsers, serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from core.api import JOB_FIELDS, Endpoint, JobSerializer, UploadField, form_errors
from core.pages import require
from imports import report_page
from imports.formats.landforms import ESTIMATES
from imports.forms import UploadForm
from imports.importing import start_import
from imports.models import Import
from imports.registry import choices


class ImportSerializer(JobSerializer):
    class Meta:
        model = Import
        fields = read_only_fields = (*JOB_FIELDS, "kind", "options", "dry_run", "report")


class UploadSerializer(serializers.Serializer[Any]):
    """The options are those of `import_data`; the upload page's form checks them."""

    kind = serializers.ChoiceField(list(choices()))
    files = serializers.ListField(child=UploadField(), min_length=1)
    dry_run = serializers.BooleanField(default=False)
    skip_bad = serializers.BooleanField(default=False)
    column = serializers.ListField(
        child=serializers.CharField(), required=False, help_text="Each is name=HEADING."
    )
    name = serializers.CharField(required=False)
    datum = serializers.ChoiceField(["tokyo"], required=False)
    daytime = serializers.BooleanField(default=False, help_text="The population is the daytime's.")
    cell_order = serializers.ChoiceField(["column-first"], required=False)
    estimate = serializers.ChoiceField(ESTIMATES, required=False)
    sea_level = serializers.ChoiceField(["unknown"], required=False)
    earthquake = serializers.CharField(required=False)
    since = serializers.CharField(required=False)
    until = serializers.CharField(required=False)
    min_magnitude = serializers.CharField(required=False)


class Imports(mixins.ListModelMixin, mixins.RetrieveModelMixin, Endpoint):
    queryset = Import.objects.defer("listing")
    serializer_class = ImportSerializer
    parser_classes = (parsers.MultiPartParser,)
    filterset_fields = ("kind", "status")

    @extend_schema(request=UploadSerializer, responses={202: ImportSerializer})
    def create(self, request: Request) -> Response:
        upload = UploadSerializer(data=request.data)
        upload.is_valid(raise_exception=True)
        given = upload.validated_data
        kind = choices()[given["kind"]]
        require(request, kind.permission)
        form = UploadForm(kind, given, {"uploads": given["files"]})
        if not form.is_valid():
            raise form_errors(form)
        job = start_import(kind.name, given["files"], form.options(), given["dry_run"], self.user)
        return Response(ImportSerializer(job).data, status.HTTP_202_ACCEPTED)

    @extend_schema(responses={(200, "text/csv"): OpenApiTypes.STR})
    @action(detail=True, url_path="left-out")
    def left_out(self, request: Request, pk: int) -> StreamingHttpResponse:
        """Every file and row that was left out, with the reason."""
        return report_page.listing_download(self.get_object(), "left-out")

    @extend_schema(responses={(200, "text/csv"): OpenApiTypes.STR})
    @action(detail=True)
    def warnings(self, request: Request, pk: int) -> StreamingHttpResponse:
        """Every warning. The report holds the first fifty."""
        return report_page.listing_download(self.get_object(), "warnings")


ENDPOINTS = {"imports": Imports}
