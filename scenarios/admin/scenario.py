from typing import Any

from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.db.models import OuterRef, QuerySet, Subquery
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern, reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from core.pages import PagesAdmin
from engine.method import HYBRID, PRESETS
from scenarios.admin.fault_choice import ChoosesFaults
from scenarios.areas import describe_area
from scenarios.forms.scenario import (
    BENEATH_FIELDS,
    DAMAGE_FIELDS,
    FORMULA_FIELDS,
    PRESET_FIELDS,
    WAVE_FIELDS,
    ScenarioForm,
)
from scenarios.forms.settings import setting_fields
from scenarios.models import Run, Scenario
from scenarios.options import SETTINGS
from scenarios.runs.rerun import changes_since
from scenarios.runs.start import estimate_scenario, start_run

_AREA_FIELDS = ("area_kind", "prefectures", "municipalities", "box")


def _damage_fieldsets(scenario: Scenario | None, editable: bool) -> list[Any]:
    """The everyday choices, and then the rest, which are folded away unless one has been made."""
    settings = list(SETTINGS.values()) if editable else []
    columns = ("curves", "occupancy", "occupants_ratio")
    everyday = [name for name in DAMAGE_FIELDS if name not in columns]
    everyday += [each.name for each in settings if each.is_everyday]
    others = [each.name for each in settings if not each.is_everyday]
    is_changed = scenario and (
        scenario.settings.keys() & others
        or any(getattr(scenario, name) != getattr(Scenario(), name) for name in columns)
    )
    return [
        (_("Damage estimate"), {"fields": everyday}),
        (
            _("Details of the damage estimate (for specialists)"),
            {"fields": (*columns, *others), "classes": () if is_changed else ["collapse"]},
        ),
    ]


@admin.register(Scenario)
class ScenarioAdmin(ChoosesFaults, PagesAdmin):
    keeps_history = True
    form = ScenarioForm
    change_form_template = "scenarios/scenario_form.html"
    autocomplete_fields = ("fault", "earthquake", "shaking_map", "faults")
    list_display = ("name", "source_code", "area", "mesh", "preset", "latest_run")
    list_filter = ("preset", "mesh")
    list_per_page = 25
    search_fields = ("name", "fault__code", "fault__name", "earthquake__code", "earthquake__name")
    actions = ("run_selected",)
    save_as = True

    def has_run_permission(self, request: HttpRequest) -> bool:
        return request.user.has_perm("scenarios.add_run")

    def get_form(
        self, request: HttpRequest, obj: Any = None, change: bool = False, **kwargs: Any
    ) -> Any:
        with_settings = type(ScenarioForm.__name__, (ScenarioForm,), setting_fields())
        return super().get_form(request, obj, change, **{"form": with_settings} | kwargs)

    def get_fieldsets(self, request: HttpRequest, obj: Scenario | None = None) -> Any:
        editable = not obj or self.has_change_permission(request, obj)
        return (
            (
                None,
                {
                    "fields": (
                        *(["source_kind"] if editable else []),
                        "fault",
                        "earthquake",
                        "shaking_map",
                        "condition",
                        "within_km",
                        "faults",
                        *BENEATH_FIELDS,
                        "name",
                        "purpose",
                    )
                },
            ),
            (
                _("Area and ground"),
                {"fields": (*(_AREA_FIELDS if editable else ["area"]), "mesh", "ground")},
            ),
            (
                _("Method of calculation"),
                {
                    "fields": (
                        *PRESET_FIELDS,
                        *(WAVE_FIELDS if editable else ["case", "velocity_model"]),
                    )
                },
            ),
            (
                _("Formulas one by one (for specialists)"),
                {
                    "fields": FORMULA_FIELDS,
                    "classes": () if obj and obj.method() != PRESETS[obj.preset] else ["collapse"],
                },
            ),
            *_damage_fieldsets(obj, editable),
        )

    def get_queryset(self, request: HttpRequest) -> QuerySet[Scenario]:
        latest = Run.objects.filter(scenario=OuterRef("pk")).order_by("-id").values("pk")[:1]
        scenarios = super().get_queryset(request).annotate(latest_run_id=Subquery(latest))
        return scenarios.select_related("fault", "earthquake", "shaking_map").defer(
            "fault__points", "fault__footprint"
        )

    def get_list_display(self, request: HttpRequest) -> Any:
        return (
            (*self.list_display, "run_button")
            if self.has_run_permission(request)
            else self.list_display
        )

    @admin.display(description=_("source code"))
    def source_code(self, scenario: Scenario) -> str:
        return source.code if (source := scenario.source()) else str(_("Maximum"))

    @admin.display(description=_("Area"))
    def area(self, scenario: Scenario) -> str:
        return describe_area(scenario.area(), {}, most=4, of_map=bool(scenario.shaking_map_id))

    @admin.display(description=_("Latest run"))
    def latest_run(self, scenario: Any) -> str | None:
        if not scenario.latest_run_id:
            return None
        run = Run(pk=scenario.latest_run_id)
        return format_html('<a href="{}">#{}</a>', run.get_absolute_url(), run.pk)

    @admin.display(description="")
    def run_button(self, scenario: Scenario) -> str:
        url = reverse("admin:scenarios_scenario_run", args=[scenario.pk])
        return format_html(
            '<button class="button primary" formaction="{}">{}</button>', url, _("Compute")
        )

    def render_change_form(
        self, request: HttpRequest, context: Any, *args: Any, **kwargs: Any
    ) -> Any:
        if kwargs["obj"] and request.method == "GET":
            latest = kwargs["obj"].runs.filter(status=Run.Status.DONE).first()
            context |= {
                "latest": latest,
                "changes": latest and changes_since(latest, kwargs["obj"]),
            }
        return super().render_change_form(request, context, *args, **kwargs)

    def get_urls(self) -> list[URLPattern]:
        return [
            self.route("<int:pk>/run/", require_POST(self.run_view), "run"),
            self.route("<int:pk>/estimate/", self.estimate_view, "estimate"),
            *super().get_urls(),
        ]

    def _start(self, request: HttpRequest, scenario: Scenario) -> Run | None:
        if not self.has_run_permission(request):
            raise PermissionDenied
        with self.explaining(request, scenario):
            return start_run(scenario, self.user(request))
        return None

    def _start_and_show(self, request: HttpRequest, scenario: Scenario) -> HttpResponse:
        if scenario.preset == HYBRID and "confirmed" not in request.POST:
            return redirect("admin:scenarios_scenario_estimate", scenario.pk)
        run = self._start(request, scenario)
        return redirect(run) if run else redirect("admin:scenarios_scenario_change", scenario.pk)

    def estimate_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        scenario = get_object_or_404(Scenario, pk=pk)
        with self.explaining(request, scenario):
            estimate = estimate_scenario(scenario)
            return self.page(
                request,
                "scenarios/estimate.html",
                title=_("Before the 3-D calculation: %(name)s") % {"name": scenario},
                scenario=scenario,
                rows=estimate.rows() if estimate else (),
                waiting=Run.objects.filter(method=HYBRID, status__in=Run.UNFINISHED).count(),
            )
        return redirect("admin:scenarios_scenario_change", scenario.pk)

    def run_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        return self._start_and_show(request, get_object_or_404(Scenario, pk=pk))

    def response_add(
        self, request: HttpRequest, obj: Scenario, *args: Any, **kwargs: Any
    ) -> HttpResponse:
        if "_run" in request.POST:
            return self._start_and_show(request, obj)
        return super().response_add(request, obj, *args, **kwargs)

    def response_change(self, request: HttpRequest, obj: Scenario) -> HttpResponse:
        if "_run" in request.POST:
            return self._start_and_show(request, obj)
        return super().response_change(request, obj)

    @admin.action(description=_("Compute the selected scenarios"), permissions=["run"])
    def run_selected(self, request: HttpRequest, scenarios: QuerySet[Scenario]) -> HttpResponse:
        started = [
            run for scenario in scenarios.order_by("pk") if (run := self._start(request, scenario))
        ]
        if started:
            messages.success(request, _("Runs started: %(count)s.") % {"count": len(started)})
        return redirect("admin:scenarios_run_changelist")
