from typing import Any, ClassVar

from django.db import transaction
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, parsers, serializers, status, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from core import jobs
from core.api import JOB_FIELDS, Endpoint, JobSerializer, UploadField, form_errors
from imports.formats import values
from stations.models import Analysis, Survey
from stations.surveys import adoption
from stations.surveys.forms import NEEDS_PLACE, AnalysisForm, place_of
from stations.surveys.processing import create_analysis

_PLACE = ("station", "lat_deg", "lon_deg")


class SurveySerializer(serializers.ModelSerializer[Survey]):
    """Give `station`, or `lat_deg` and `lon_deg`, or all three."""

    class Meta:
        model = Survey
        fields = (
            *("id", "name", *_PLACE, "notes"),
            *("period_s", "c40_m_s", "profile_vs30_m_s", "bedrock_depth_m", "curve", "profile"),
            *("adopted_avs30_m_s", "adopted_basis", "adopted_by", "adopted_at"),
        )
        validators: ClassVar[list[Any]] = []  # adopting takes the mark from the earlier survey
        extra_kwargs: ClassVar[dict[str, Any]] = {"station": {"validators": []}}

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        then = [getattr(self.instance, name, None) for name in _PLACE]
        now = [attrs.get(name, value) for name, value in zip(_PLACE, then, strict=True)]
        if now != then and getattr(self.instance, "adopted_at", None):
            raise serializers.ValidationError({"station": _("Withdraw the adoption first.")})
        if not (place := place_of(*now)):
            raise serializers.ValidationError({"lat_deg": NEEDS_PLACE})
        values.check_position(*place)
        return attrs | {"lat_deg": place[0], "lon_deg": place[1]}


class AdoptionSerializer(serializers.Serializer[Any]):
    basis = serializers.ChoiceField(
        Survey.Basis.values, default="c40", allow_null=True, help_text="null withdraws the adoption"
    )


class Surveys(Endpoint, viewsets.ModelViewSet[Survey]):
    queryset = Survey.objects.all()
    serializer_class = SurveySerializer
    filterset_fields = ("name", "station__code")
    search_fields = ("name",)
    action_permissions: ClassVar = {"adopt": "stations.change_survey"}

    def perform_destroy(self, instance: Survey) -> None:
        if instance.adopted_at:
            raise serializers.ValidationError({"adopted_at": _("Withdraw the adoption first.")})
        instance.delete()

    @extend_schema(request=AdoptionSerializer, responses=SurveySerializer)
    @action(detail=True, methods=["post"])
    def adopt(self, request: Request, pk: int) -> Response:
        survey, given = self.get_object(), AdoptionSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        if basis := given.validated_data["basis"]:
            adoption.adopt(survey, basis, self.user.get_username())
        else:
            adoption.withdraw(survey)
        return Response(SurveySerializer(self.get_object()).data)


class AnalysisSerializer(JobSerializer):
    class Meta:
        model = Analysis
        fields = read_only_fields = (
            *JOB_FIELDS,
            "survey",
            "kind",
            "options",
            "settings",
            "in_use",
            "report",
            "result",
        )


class NewAnalysisSerializer(serializers.Serializer[Any]):
    """Any option of the `survey` command may be added, under its name with underscores."""

    survey = serializers.PrimaryKeyRelatedField(queryset=Survey.objects.all())
    kind = serializers.ChoiceField(Analysis.Kind.values)
    files = serializers.ListField(child=UploadField(), required=False)
    sensors = UploadField(required=False)
    preset = serializers.CharField(required=False)


class Analyses(mixins.ListModelMixin, mixins.RetrieveModelMixin, Endpoint):
    queryset = Analysis.objects.all()
    serializer_class = AnalysisSerializer
    parser_classes = (parsers.MultiPartParser,)
    filterset_fields = ("survey", "status")

    @extend_schema(request=NewAnalysisSerializer, responses={202: AnalysisSerializer})
    @transaction.atomic
    def create(self, request: Request) -> Response:
        given = NewAnalysisSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        form = AnalysisForm(given.validated_data["kind"], None, request.data, request.FILES)
        if not form.is_valid():
            raise form_errors(form)
        job = create_analysis(given.validated_data["survey"], user=self.user, **form.arguments())
        jobs.enqueue(job)
        return Response(AnalysisSerializer(job).data, status.HTTP_202_ACCEPTED)
