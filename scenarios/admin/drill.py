"""Start drills, and list them."""

from typing import Any

from django import forms
from django.contrib import admin, messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern, reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from core.pages import ReadOnlyAdmin, require
from scenarios.drills.playing import start_drill, stop_drill
from scenarios.models import Run
from scenarios.models.briefing import Drill, MailSettings

_MAY_START = "scenarios.add_drill"
_MOST_CHOICES = 300


def _screen_url(drill: Drill) -> str:
    return reverse("admin:scenarios_firsthourreport_live", query={"event": drill.event_code})


def _drills_are_mailed() -> bool:
    settings = MailSettings.current()
    return settings.is_on and settings.send_drills


class DrillForm(forms.ModelForm[Drill]):
    class Meta:
        model = Drill
        fields = ("run", "minutes")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field: Any = self.fields["run"]
        field.queryset = Run.objects.brief().filter(status=Run.Status.DONE)
        given = str(self["run"].value())
        chosen = field.queryset.filter(pk=given) if given.isascii() and given.isdigit() else []
        offered = field.queryset.filter(archived=False).exclude(first_hour_report__is_drill=True)
        runs = (*chosen, *offered[:_MOST_CHOICES])
        field.widget.choices = list({run.pk: str(run) for run in runs}.items())
        if not runs:
            field.help_text = _("There is no finished run yet. Compute a scenario first.")


@admin.register(Drill)
class DrillAdmin(ReadOnlyAdmin):
    list_display = ("__str__", "state", "started_at", "started_by_name", "briefing")

    def get_queryset(self, request: HttpRequest) -> QuerySet[Drill]:
        large = ("snapshot", "provenance", "formulas", "warnings", "totals")
        return Drill.objects.select_related("run").defer(*(f"run__{name}" for name in large))

    @admin.display(description=_("status"))
    def state(self, drill: Drill) -> str:
        if not drill.started_at:
            return str(_("Ready to start"))
        if drill.waiting:
            return _("Telegrams still to come: %(count)s") % {"count": len(drill.waiting)}
        return drill.error_text or str(_("Stopped") if drill.is_stopped else _("Finished"))

    @admin.display(description=_("briefing"))
    def briefing(self, drill: Drill) -> str | None:
        if not drill.started_at:
            return None
        return format_html('<a href="{}">{}</a>', _screen_url(drill), _("Open the briefing"))

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        """Not while telegrams are to come, since their reports need its run's area."""
        return super().has_delete_permission(request, obj) and not (obj and obj.waiting)

    def get_urls(self) -> list[URLPattern]:
        return [
            self.route("<int:pk>/start/", require_POST(self.start_view), "start"),
            self.route("<int:pk>/stop/", require_POST(self.stop_view), "stop"),
            *super().get_urls(),
        ]

    def object_page(self, request: HttpRequest, obj: Drill) -> HttpResponse:
        return self.page(
            request,
            "scenarios/briefing/drill.html",
            title=str(obj),
            drill=obj,
            state=self.state(obj),
            screen_url=obj.started_at and _screen_url(obj),
            is_mailed=_drills_are_mailed(),
        )

    def add_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        require(request, _MAY_START)
        form = DrillForm(request.POST or None, initial={"run": request.GET.get("run")})
        if form.is_valid():
            with self.explaining(request):
                return redirect(_screen_url(start_drill(form.instance, self.user(request))))
        context = {"title": _("Start a drill"), "form": form, "is_mailed": _drills_are_mailed()}
        return self.page(request, "scenarios/briefing/drill_form.html", **context)

    def start_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        require(request, _MAY_START)
        with self.explaining(request):
            drill = start_drill(get_object_or_404(Drill, pk=pk), self.user(request))
            return redirect(_screen_url(drill))
        return redirect("admin:scenarios_drill_change", pk)

    def stop_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        require(request, _MAY_START)
        with self.explaining(request):
            stop_drill(get_object_or_404(Drill, pk=pk))
            messages.success(request, _("The drill was stopped. No more telegrams will come."))
        return redirect("admin:scenarios_drill_change", pk)
