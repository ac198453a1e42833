"""The API of imports: start one, then ask for it until it has ended."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import mixins, parsers, serializers, status
from rest_framework.request import Request
from rest_framework.response import Response

from core.api import JOB_FIELDS, Endpoint, JobSerializer, UploadField, form_errors
from core.pages import require
from imports.formats.landforms import ESTIMATES
from imports.forms import UploadForm
from imports.importing import start_import
from imports.models import Import
from imports.registry import KINDS


class ImportSerializer(JobSerializer):
    class Meta:
        model = Import
        fields = read_only_fields = (*JOB_FIELDS, "kind", "options", "dry_run", "report")


class UploadSerializer(serializers.Serializer[Any]):
    """The options are those of `import_data`; the upload page's form checks them."""

    kind = serializers.ChoiceField(list(KINDS))
    files = serializers.ListField(child=UploadField(), min_length=1)
    dry_run = serializers.BooleanField(default=False)
    name = serializers.CharField(required=False)
    datum = serializers.ChoiceField(["tokyo"], required=False)
    cell_order = serializers.ChoiceField(["column-first"], required=False)
    estimate = serializers.ChoiceField(ESTIMATES, required=False)
    sea_level = serializers.ChoiceField(["unknown"], required=False)
    earthquake = serializers.CharField(required=False)
    since = serializers.CharField(required=False)
    until = serializers.CharField(required=False)
    min_magnitude = serializers.CharField(required=False)


class Imports(mixins.ListModelMixin, mixins.RetrieveModelMixin, Endpoint):
    queryset = Import.objects.all()
    serializer_class = ImportSerializer
    parser_classes = (parsers.MultiPartParser,)
    filterset_fields = ("kind", "status")

    @extend_schema(request=UploadSerializer, responses={202: ImportSerializer})
    def create(self, request: Request) -> Response:
        upload = UploadSerializer(data=request.data)
        upload.is_valid(raise_exception=True)
        given = upload.validated_data
        kind = KINDS[given["kind"]]
        require(request, kind.permission)
        form = UploadForm(kind, given, {"uploads": given["files"]})
        if not form.is_valid():
            raise form_errors(form)
        job = start_import(kind.name, given["files"], form.options(), given["dry_run"], self.user)
        return Response(ImportSerializer(job).data, status.HTTP_202_ACCEPTED)


ENDPOINTS = {"imports": Imports}
