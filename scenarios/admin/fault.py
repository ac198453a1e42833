from typing import Any

from django.contrib import admin, messages
from django.contrib.admin.views.main import ORDER_VAR, ChangeList
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import FloatField, Func, JSONField, QuerySet, TextField, Value
from django.db.models.fields.json import KT
from django.db.models.functions import Cast, Coalesce
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.urls import URLPattern, reverse
from django.utils.html import format_html, format_html_join
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from core.language import translate
from core.pages import PartInline
from engine.messages import Refusal
from engine.sources import stray_planes
from ground.models import Office
from imports.fields import position_in
from imports.formats import limits
from scenarios.admin.earthquake_choice import EarthquakeChoicePage
from scenarios.admin.fault_choice import FaultChoices
from scenarios.faults import probabilities, refresh_footprint
from scenarios.faults.distances import distances_km
from scenarios.forms.fault import FaultForm, PlaneForm, PlaneFormSet, plane_between, preview
from scenarios.forms.fault_from_corners import FaultFromCornersForm
from scenarios.forms.fault_from_length import FaultFromLengthForm, NewFaultForm
from scenarios.maps.sources import source_shapes
from scenarios.models import Fault, FaultPlane

# An unknown probability sorts below every other.
_BY_PROBABILITY = Coalesce(
    "probability_30y", Cast(KT("published_probabilities__0__probability_30y"), FloatField()), -1.0
)


def _distance_km(request: HttpRequest) -> Cast | None:
    """Each fault's distance from the office's area, for a query. None until that has boundaries."""
    if not hasattr(request, "fault_distances_km"):  # a list asks several times
        vars(request)["fault_distances_km"] = distances_km(Office.current().area_codes)
    if not (by_id := vars(request)["fault_distances_km"]):
        return None
    own = Func(
        Value(by_id, JSONField()),
        Cast("pk", TextField()),
        function="jsonb_extract_path_text",
        output_field=TextField(),
    )
    return Cast(own, FloatField())


class NearestFirst(ChangeList):
    def get_ordering_field_columns(self) -> Any:
        """Mark the distance as the sorted column, which Django can't tell from an expression."""
        if "distance" in self.list_display and ORDER_VAR not in self.params:
            return {list(self.list_display).index("distance"): "asc"}
        return super().get_ordering_field_columns()


class PlaneInline(PartInline):
    model = FaultPlane
    form = PlaneForm
    formset = PlaneFormSet
    max_num = limits.PLANES_PER_FAULT


@admin.register(Fault)
class FaultAdmin(EarthquakeChoicePage):
    keeps_history = True
    import_kind = "faults"
    change_list_template = "scenarios/fault_list.html"
    change_form_template = "scenarios/fault_form.html"
    form = FaultForm
    inlines = (PlaneInline,)
    list_display = (
        "code",
        "name",
        "magnitude",
        "event_type",
        "probability",
        "new_scenario",
    )
    list_display_links = ("code", "name")
    list_filter = ("event_type", "shape")
    search_fields = ("code", "name", "english_name")
    readonly_fields = ("mj", "english_name", "published")
    actions = ("maximum_map",)

    def get_fields(self, request: HttpRequest, obj: Fault | None = None) -> Any:
        magnitude = ("mw", "mj") if obj and obj.mj else "mw"
        place = ("lat_deg", "lon_deg")
        return (
            "code",
            "name",
            *(["english_name"] if obj and obj.english_name not in ("", obj.name) else []),
            magnitude,
            ("event_type", "shape"),
            place,
            "depth_km",
            *(["published"] if obj and obj.published_probabilities else []),
            "probability_30y",
            "probability_source",
            "notes",
        )

    def get_queryset(self, request: HttpRequest) -> QuerySet[Fault]:
        faults = super().get_queryset(request).defer("points", "footprint")
        return (
            faults.annotate(distance_km=distance) if (distance := _distance_km(request)) else faults
        )

    def get_ordering(self, request: HttpRequest) -> Any:
        """The nearest to the office come first, here and wherever a fault is searched for."""
        return (distance.asc(), "code") if (distance := _distance_km(request)) else ()

    def get_changelist(self, request: HttpRequest, **kwargs: Any) -> type[ChangeList]:
        return NearestFirst

    def get_list_display(self, request: HttpRequest) -> Any:
        *facts, link = self.list_display
        return (*facts, "distance", link) if _distance_km(request) else self.list_display

    @admin.display(description=_("Distance from the office's area"), ordering="distance_km")
    def distance(self, fault: Any) -> str | None:
        if fault.distance_km is None:
            return None
        url = reverse("admin:scenarios_fault_choose", query={"show": fault.pk})
        km = f"{fault.distance_km:,.0f}"
        return format_html('{} km<br><a href="{}">{}</a>', km, url, _("See on the map"))

    @admin.display(description="Mw", ordering="mw")
    def magnitude(self, fault: Fault) -> str:
        return str(round(fault.mw, 2))

    @admin.display(description=_("Probability in 30 years"), ordering=_BY_PROBABILITY)
    def probability(self, fault: Fault) -> str | None:
        if not (known := probabilities.probabilities_of(fault)):
            return None
        words = probabilities.figure(known[0]), probabilities.basis(known[0])
        return format_html('{}<br><small class="quiet-text">{}</small>', *words)

    @admin.display(description=_("Probability in 30 years"))
    def published(self, fault: Fault) -> str:
        lines = ([probabilities.describe(each)] for each in fault.published_probabilities)
        return format_html_join("", "<div>{}</div>", lines)

    @admin.display(description="")
    def new_scenario(self, fault: Fault) -> str:
        url = reverse("admin:scenarios_scenario_add", query={"fault": fault.pk})
        return format_html('<a href="{}">{}</a>', url, _("Make a scenario"))

    def has_scenario_permission(self, request: HttpRequest) -> bool:
        return request.user.has_perm("scenarios.add_scenario")

    @admin.action(
        description=_("Make a maximum map of the selected faults"), permissions=["scenario"]
    )
    def maximum_map(self, request: HttpRequest, faults: QuerySet[Fault]) -> HttpResponse:
        chosen = ",".join(map(str, faults.values_list("pk", flat=True)))
        return redirect(reverse("admin:scenarios_scenario_add", query={"faults": chosen}))

    def save_related(self, request: HttpRequest, form: Any, formsets: Any, change: bool) -> None:
        super().save_related(request, form, formsets, change)
        refresh_footprint(form.instance)
        for _index, warning in stray_planes(form.instance.source().planes):
            messages.warning(request, translate(warning))

    def render_change_form(
        self, request: HttpRequest, context: Any, *args: Any, **kwargs: Any
    ) -> Any:
        # Read afresh: after a failed save, the form's instance holds half-valid values.
        fault = Fault.objects.filter(pk=kwargs["obj"].pk).first() if kwargs["obj"] else None
        source = fault.source() if fault else None
        context["map"] = {
            "source": source_shapes(source.planes, source.points) if source else None,
            "previewUrl": reverse("admin:scenarios_fault_preview"),
            "planeUrl": reverse("admin:scenarios_fault_plane"),
        }
        return super().render_change_form(request, context, *args, **kwargs)

    def get_urls(self) -> list[URLPattern]:
        return [
            self.route("preview/", require_POST(self.preview_view), "preview"),
            self.route("from-length/", self.from_length_view, "from_length"),
            self.route("from-corners/", self.from_corners_view, "from_corners"),
            self.route("choices/", FaultChoices.as_view(admin_site=self.admin_site), "choices"),
            self.route("plane/", self.plane_view, "plane"),
            *super().get_urls(),
        ]

    def _new_fault_page(
        self, request: HttpRequest, form: NewFaultForm, **context: Any
    ) -> HttpResponse:
        if not self.has_add_permission(request):
            raise PermissionDenied
        if not form.is_valid():
            return self.page(request, "core/form_page.html", form=form, **context)
        with transaction.atomic():
            fault = form.save()
        for _index, warning in stray_planes(fault.source().planes):
            messages.warning(request, translate(warning))
        return redirect("admin:scenarios_fault_change", fault.pk)

    def from_length_view(self, request: HttpRequest) -> HttpResponse:
        return self._new_fault_page(
            request,
            FaultFromLengthForm(request.POST or None),
            title=_("Fault from its length alone"),
            introduction=_(
                "The magnitude, depth and width follow the Cabinet Office's guide. "
                "You can change each of them afterwards."
            ),
        )

    def from_corners_view(self, request: HttpRequest) -> HttpResponse:
        return self._new_fault_page(
            request,
            FaultFromCornersForm(request.POST or None),
            title=_("Fault from its corners"),
            introduction=_(
                "The strike, dip, length and width are worked out. Corners that are not those of "
                "rectangles are stored as a set of points that covers them."
            ),
        )

    def preview_view(self, request: HttpRequest) -> HttpResponse:
        return JsonResponse(preview(request.POST))

    def plane_view(self, request: HttpRequest) -> HttpResponse:
        try:
            ends = position_in(request), position_in(request, "to_lat", "to_lon")
        except Refusal as refusal:
            return JsonResponse({"message": translate(refusal.message)})
        return JsonResponse({"fields": plane_between(*ends)})
