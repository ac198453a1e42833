from collections.abc import Callable
from typing import Any, ClassVar

from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param

from core import jobs
from core.api import JOB_FIELDS, Endpoint, JobSerializer
from core.language import in_my_language
from imports.formats import values
from scenarios.api import results
from scenarios.api.jobs import VerificationSerializer
from scenarios.models import Run, RunComment
from scenarios.results.views import select
from scenarios.runs import curation
from scenarios.runs.verify import start_verification
from scenarios.runs.worst import worst_for_point, worst_for_town

Rows = list[dict[str, Any]]


class RunSerializer(JobSerializer):
    warnings = serializers.SerializerMethodField()

    class Meta:
        model = Run
        read_only_fields = (
            *JOB_FIELDS,
            *(
                "scenario",
                "scenario_name",
                "reason",
                "kind",
                "source_code",
                "method",
                "mesh",
                "ground_name",
            ),
            *("conditioned", "input_checksum", "engine_version", "uses_sample", "intensity_max"),
        )
        fields = (*read_only_fields, "warnings", "adopted", "archived")
        validators: ClassVar[list[Any]] = []  # adopting takes the mark from the earlier run

    def get_warnings(self, run: Run) -> list[str]:
        return [in_my_language(warning["text"]) for warning in run.warnings]

    def update(self, instance: Run, validated_data: dict[str, Any]) -> Run:
        curation.set_marks(
            instance, **{name: validated_data.get(name) for name in ("adopted", "archived")}
        )
        return instance


class CommentSerializer(serializers.ModelSerializer[RunComment]):
    class Meta:
        model = RunComment
        fields = ("text", "written_by", "written_at")
        read_only_fields = ("written_by",)


class WorstQuery(results.PointQuery):
    municipality = serializers.CharField(required=False, help_text="Its code; or give lat and lon")


WorstSerializer = results.row_serializer("Worst", "scenario source", "intensity pgv", "run_id")


def _view_action(
    name: str, order: str = "", extend: Callable[[Run, Rows], Rows] | None = None
) -> Any:
    """An endpoint for a run's rows of a view, which `extend` may add to."""
    view, serializer = results.VIEWS[name]
    order = order or ", ".join(list(serializer().fields)[:2])

    def rows(self: "Runs", request: Request, pk: int) -> Response:
        run = self.get_object()
        run.require_results()
        found = select(f"SELECT * FROM reports.{view} WHERE run_id = %s ORDER BY {order}", [run.pk])
        response = self.paged(extend(run, found) if extend else found)
        response.data["uses_sample"] = run.uses_sample
        return response

    rows.__name__, rows.__doc__ = name, f"The run's rows of `reports.{view}`."
    listing = action(detail=True, serializer_class=serializer, filter_backends=[])(rows)
    return extend_schema(responses=serializer(many=True))(listing)


class Runs(
    mixins.ListModelMixin,
    mixins.RetrieveModelMixin,
    mixins.UpdateModelMixin,
    mixins.DestroyModelMixin,
    Endpoint,
):
    """Only `adopted` and `archived` can be changed."""

    queryset = Run.objects.defer("snapshot", "provenance", "formulas", "totals")
    serializer_class = RunSerializer
    http_method_names = ("get", "post", "patch", "delete", "head", "options")
    filterset_fields = (
        "scenario",
        "source_code",
        "status",
        "adopted",
        "archived",
        "input_checksum",
    )
    search_fields = ("scenario_name", "source_code", "reason", "comments__text")
    action_permissions: ClassVar = {
        "cancel": "scenarios.add_run",
        "verify": "scenarios.add_verification",
        "comment": "scenarios.add_runcomment",
    }

    municipalities = _view_action("municipalities", extend=results.with_totals)
    quantities = _view_action("quantities", "position")
    classes = _view_action("classes")
    sources = _view_action("sources")
    comparison = _view_action("comparison")
    damage = _view_action("damage")
    facilities = _view_action("facilities")
    sites = _view_action("sites", "site_number")
    spectra = _view_action("spectra", "site_number, period_s")
    waves = _view_action("waves", "site_number, time_s")
    left_out = _view_action("left_out")

    def perform_destroy(self, instance: Run) -> None:
        if instance.is_unfinished:
            raise serializers.ValidationError({"status": _("Cancel the run before deleting it.")})
        instance.delete()

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def cancel(self, request: Request, pk: int) -> Response:
        """It answers 409 if the run had already ended."""
        cancelled = jobs.cancel(self.get_object())
        code = status.HTTP_200_OK if cancelled else status.HTTP_409_CONFLICT
        return Response(RunSerializer(Run.objects.get(pk=pk)).data, code)

    @extend_schema(request=None, responses={202: VerificationSerializer})
    @action(detail=True, methods=["post"])
    def verify(self, request: Request, pk: int) -> Response:
        job = start_verification(self.get_object(), self.user)
        return Response(VerificationSerializer(job).data, status.HTTP_202_ACCEPTED)

    @extend_schema(responses=CommentSerializer(many=True))
    @action(detail=True, serializer_class=CommentSerializer, filter_backends=[])
    def comments(self, request: Request, pk: int) -> Response:
        return self.paged(self.get_object().comments.all())

    @extend_schema(responses={201: CommentSerializer})
    @comments.mapping.post
    def comment(self, request: Request, pk: int) -> Response:
        run, given = self.get_object(), CommentSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        comment = curation.add_comment(run, given.validated_data["text"], self.user)
        return Response(CommentSerializer(comment).data, status.HTTP_201_CREATED)

    @extend_schema(parameters=[results.CellQuery], responses=results.CellPage)
    @action(detail=True, filter_backends=[])
    def cells(self, request: Request, pk: int) -> Response:
        """Cells by area, box, point or mesh code; the filters combine."""
        run, query = self.get_object(), results.CellQuery(data=request.query_params)
        run.require_results()
        query.is_valid(raise_exception=True)
        rows, after = results.find_cells(run, query.validated_data)
        following = after and replace_query_param(request.build_absolute_uri(), "after", after)
        return Response(
            results.CellPage(
                {"next": following, "uses_sample": run.uses_sample, "results": rows}
            ).data
        )

    @extend_schema(parameters=[WorstQuery], responses=WorstSerializer(many=True))
    @action(detail=False, serializer_class=WorstSerializer, filter_backends=[])
    def worst(self, request: Request) -> Response:
        """Each scenario's adopted or latest run at a place, strongest first."""
        query = WorstQuery(data=request.query_params)
        query.is_valid(raise_exception=True)
        place = query.validated_data
        if "lat" in place:
            return self.paged(worst_for_point(place["lat"], place["lon"]))
        return self.paged(worst_for_town(values.municipality_code(place.get("municipality", ""))))
