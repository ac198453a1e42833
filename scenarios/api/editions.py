"""The editions of studies, with their figures and their comparison."""

from typing import Any, ClassVar

from django.utils.translation import gettext as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from core.api import JOB_FIELDS, Endpoint, JobSerializer
from scenarios.models.study import Edition, EditionRun
from scenarios.studies import curation
from scenarios.studies.as_json import comparison_json, results_json
from scenarios.studies.comparison import compare
from scenarios.studies.description import describe
from scenarios.studies.running import cancel_edition


class EditionRunSerializer(serializers.ModelSerializer[EditionRun]):
    class Meta:
        model = EditionRun
        fields = read_only_fields = ("name", "run")


class EditionSerializer(JobSerializer):
    runs = EditionRunSerializer(source="entries", many=True, read_only=True)

    class Meta:
        model = Edition
        read_only_fields = (*JOB_FIELDS, "study", "number", "study_name", "purpose", "previous")
        fields = (*read_only_fields, "runs", "adopted", "archived")
        validators: ClassVar[list[Any]] = []  # adopting takes the mark from the earlier edition

    def update(self, instance: Edition, validated_data: dict[str, Any]) -> Edition:
        marks = {name: validated_data.get(name) for name in ("adopted", "archived")}
        curation.set_edition_marks(instance, **marks)
        return instance


class ComparisonQuery(serializers.Serializer[Any]):
    against = serializers.PrimaryKeyRelatedField(
        queryset=Edition.objects.all(), required=False, help_text="Default: its `previous`"
    )


class Editions(
    mixins.ListModelMixin,
    mixins.RetrieveModelMixin,
    mixins.UpdateModelMixin,
    mixins.DestroyModelMixin,
    Endpoint,
):
    """Only `adopted` and `archived` can be changed. Its runs follow."""

    queryset = Edition.objects.prefetch_related("entries")
    serializer_class = EditionSerializer
    http_method_names = ("get", "post", "patch", "delete", "head", "options")
    filterset_fields = ("study", "status", "adopted", "archived")
    action_permissions: ClassVar = {"cancel": "scenarios.add_edition"}

    def perform_destroy(self, instance: Edition) -> None:
        curation.delete_edition(instance)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def cancel(self, request: Request, pk: int) -> Response:
        """It answers 409 if the edition had already ended."""
        cancelled = cancel_edition(self.get_object())
        code = status.HTTP_200_OK if cancelled else status.HTTP_409_CONFLICT
        return Response(EditionSerializer(self.get_object()).data, code)

    @extend_schema(responses=OpenApiTypes.OBJECT)
    @action(detail=True, filter_backends=[])
    def results(self, request: Request, pk: int) -> Response:
        """Each earthquake's totals, and each municipality's worst earthquake."""
        return Response(results_json(describe(self.get_object())))

    @extend_schema(parameters=[ComparisonQuery], responses=OpenApiTypes.OBJECT)
    @action(detail=True, filter_backends=[])
    def comparison(self, request: Request, pk: int) -> Response:
        """Its totals against another edition's, and the data and settings that differ."""
        edition, query = self.get_object(), ComparisonQuery(data=request.query_params)
        query.is_valid(raise_exception=True)
        if not (against := query.validated_data.get("against") or edition.previous):
            raise serializers.ValidationError({"against": _("Choose one.")})
        return Response(comparison_json(compare(describe(edition), describe(against))))
