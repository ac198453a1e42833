"""Studies, their earthquakes, their editions and the files made from those."""

from copy import copy
from typing import Any, ClassVar

from django.conf import settings
from django.http import HttpResponseBase
from django.utils.translation import gettext as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers, status, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from core.api import JOB_FIELDS, Endpoint, JobSerializer
from ground.models import Office
from imports.formats import values
from scenarios.api.editions import EditionSerializer
from scenarios.api.scenarios import SettingField
from scenarios.exports import study_jobs
from scenarios.models import Fault, Scenario, ShakingMap
from scenarios.models.shared_settings import SHARED_FIELDS
from scenarios.models.study import Study, StudyExport, StudyMember
from scenarios.options import SETTINGS
from scenarios.studies import making
from scenarios.studies.curation import delete_study
from scenarios.studies.running import start_edition
from stations.models import Earthquake


class StudyMemberSerializer(serializers.ModelSerializer[StudyMember]):
    class Meta:
        model = StudyMember
        read_only_fields = ("id", "study", "scenario")
        fields = (*read_only_fields, "name", "position", "has_own_method")

    def validate_name(self, name: str) -> str:
        assert isinstance(self.instance, StudyMember)
        if self.instance.study.members.filter(name=name).exclude(pk=self.instance.pk).exists():
            raise serializers.ValidationError(_("Give each earthquake a name of its own."))
        return name


class StudySerializer(serializers.ModelSerializer[Study]):
    """A new study without `area_codes` takes the office's area."""

    area_codes = serializers.ListField(
        child=serializers.CharField(max_length=6), required=False, max_length=3_000
    )
    settings = serializers.DictField(child=SettingField(), required=False)
    members = StudyMemberSerializer(many=True, read_only=True)

    class Meta:
        model = Study
        fields = ("id", "name", "purpose", "previous", *SHARED_FIELDS, "members", "updated_at")

    def validate_area_codes(self, codes: list[str]) -> list[str]:
        return sorted(set(map(values.area_code, codes)))

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        """Check the study as it would be after this change, by its own rules."""
        study = copy(self.instance) if isinstance(self.instance, Study) else Study()
        if not study.pk:
            attrs.setdefault("area_codes", Office.current().area_codes)
        for name, value in attrs.items():
            setattr(study, name, value)
        study.clean()
        if typed := attrs.get("settings"):
            attrs["settings"] = {name: SETTINGS[name].parse(text) for name, text in typed.items()}
        return attrs

    def create(self, validated_data: dict[str, Any]) -> Study:
        return making.create_study(**validated_data)


def _ids(model: Any) -> Any:
    return serializers.PrimaryKeyRelatedField(
        queryset=model.objects.all(), many=True, required=False
    )


class StudyAdditionSerializer(serializers.Serializer[Any]):
    faults, earthquakes = _ids(Fault), _ids(Earthquake)
    shaking_maps, scenarios = _ids(ShakingMap), _ids(Scenario)
    beneath = serializers.BooleanField(required=False)


class StudyCopySerializer(serializers.Serializer[Any]):
    name = serializers.CharField(required=False, max_length=200)


class Studies(Endpoint, viewsets.ModelViewSet[Study]):
    queryset = Study.objects.prefetch_related("members")
    serializer_class = StudySerializer
    search_fields = ("name", "purpose")
    action_permissions: ClassVar = {
        "run": "scenarios.add_edition",
        "earthquakes": "scenarios.change_study",
    }

    def perform_destroy(self, instance: Study) -> None:
        delete_study(instance)

    @extend_schema(request=StudyAdditionSerializer, responses=StudySerializer)
    @action(detail=True, methods=["post"])
    def earthquakes(self, request: Request, pk: int) -> Response:
        """Add earthquakes of any kind. Those that it has already are passed over."""
        study, given = self.get_object(), StudyAdditionSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        making.add_earthquakes(study, **given.validated_data)
        return Response(StudySerializer(self.get_object()).data)

    @extend_schema(request=None, responses={202: EditionSerializer})
    @action(detail=True, methods=["post"])
    def run(self, request: Request, pk: int) -> Response:
        """Queue an edition. Ask for it again until its status is no longer queued or running."""
        edition = start_edition(self.get_object(), self.user)
        return Response(EditionSerializer(edition).data, status.HTTP_202_ACCEPTED)

    @extend_schema(request=StudyCopySerializer, responses={201: StudySerializer})
    @action(detail=True, methods=["post"])
    def copy(self, request: Request, pk: int) -> Response:
        """Make the start of the next study, which has this one as its previous."""
        study, given = self.get_object(), StudyCopySerializer(data=request.data)
        given.is_valid(raise_exception=True)
        new = making.copy_study(study, given.validated_data.get("name", ""))
        return Response(StudySerializer(new).data, status.HTTP_201_CREATED)


class StudyMembers(
    mixins.RetrieveModelMixin, mixins.UpdateModelMixin, mixins.DestroyModelMixin, Endpoint
):
    """An earthquake of a study: rename it, move it, or take it out."""

    queryset = StudyMember.objects.all()
    serializer_class = StudyMemberSerializer
    http_method_names = ("get", "patch", "delete", "head", "options")
    action_permissions: ClassVar = dict.fromkeys(
        ("partial_update", "destroy"), "scenarios.change_study"
    )

    @property
    def model(self) -> Any:
        return Study  # whose permissions it goes by


class StudyExportSerializer(JobSerializer):
    language = serializers.ChoiceField(settings.LANGUAGES, default="ja")

    class Meta:
        model = StudyExport
        read_only_fields = JOB_FIELDS
        fields = (*JOB_FIELDS, "edition", "format", "municipality_code", "language")


class StudyExports(mixins.ListModelMixin, mixins.RetrieveModelMixin, Endpoint):
    queryset = StudyExport.objects.all()
    serializer_class = StudyExportSerializer
    filterset_fields = ("edition", "status")

    @extend_schema(responses={202: StudyExportSerializer})
    def create(self, request: Request) -> Response:
        wanted = StudyExportSerializer(data=request.data)
        wanted.is_valid(raise_exception=True)
        given = wanted.validated_data
        job = study_jobs.start_study_export(
            given["edition"],
            given["format"],
            given.get("municipality_code", ""),
            self.user,
            given["language"],
        )
        return Response(StudyExportSerializer(job).data, status.HTTP_202_ACCEPTED)

    @extend_schema(responses={(200, "*/*"): OpenApiTypes.BINARY})
    @action(detail=True)
    def file(self, request: Request, pk: int) -> HttpResponseBase:
        """It is there once the export is done, and for a week."""
        return study_jobs.download(self.get_object())
