"""What staff do with a finished run: mark it, comment, verify, export, repeat and compare it."""

from collections.abc import Callable
from typing import Any

from django.contrib import admin, messages
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from core.pages import PagesAdmin, require
from core.tiles import tile_grid, tile_response
from scenarios.exports.bundles import DOWNLOADS
from scenarios.exports.jobs import start_export
from scenarios.models import Run
from scenarios.pages import difference
from scenarios.runs import curation
from scenarios.runs.rerun import scenario_from
from scenarios.runs.verify import start_verification

Action = Callable[[HttpRequest, Run], HttpResponse | None]


def finished(pk: int) -> Run:
    return get_object_or_404(Run, pk=pk, status=Run.Status.DONE)


class RunActions(PagesAdmin):
    def _action(self, name: str, permission: str, act: Action) -> URLPattern:
        """A button. Unless it leads elsewhere, it returns to the run, with any refusal shown."""

        def view(request: HttpRequest, pk: int) -> HttpResponse:
            require(request, f"scenarios.{permission}")
            run = get_object_or_404(Run, pk=pk)
            with self.explaining(request):
                return act(request, run) or redirect(run)
            return redirect(run)

        return self.route(f"<int:pk>/{name}/", require_POST(view), name)

    def get_urls(self) -> list[URLPattern]:
        pair = "<int:first>/difference/<int:second>/"
        return [
            self._action("mark", "change_run", self._mark),
            self._action("comment", "add_runcomment", self._comment),
            self._action("verify", "add_verification", self._verify),
            self._action("export", "add_export", self._export),
            self._action("again", "add_scenario", self._again),
            self.route(pair, self.difference_view, "difference"),
            self.route(
                pair + "<int:zoom>/<int:x>/<int:y>.png",
                self.difference_tile_view,
                "difference_tile",
                cacheable=True,
            ),
            *super().get_urls(),
        ]

    def _mark(self, request: HttpRequest, run: Run) -> None:
        marks = {
            name: request.POST[name] == "1"
            for name in ("adopted", "archived")
            if name in request.POST
        }
        curation.set_marks(run, **marks)

    def _comment(self, request: HttpRequest, run: Run) -> HttpResponse:
        curation.add_comment(run, request.POST.get("text", ""), self.user(request))
        return redirect(f"{run.get_absolute_url()}#comments")

    def _verify(self, request: HttpRequest, run: Run) -> HttpResponse:
        return redirect(start_verification(run, self.user(request)))

    def _export(self, request: HttpRequest, run: Run) -> HttpResponse:
        if (name := request.POST.get("format", "")) not in DOWNLOADS:
            raise Http404
        return redirect(start_export(run, name, self.user(request), get_language() or "ja"))

    def _again(self, request: HttpRequest, run: Run) -> HttpResponse:
        run.require_results()
        messages.success(
            request,
            _(
                "This scenario has the run's settings. "
                "A fault or ground that has changed since was restored as a copy."
            ),
        )
        return redirect("admin:scenarios_scenario_change", scenario_from(run).pk)

    def has_mark_permission(self, request: HttpRequest) -> bool:
        return request.user.has_perm("scenarios.change_run")

    @admin.action(description=_("Archive the selected runs"), permissions=["mark"])
    def archive(self, request: HttpRequest, runs: QuerySet[Run]) -> None:
        for run in runs:
            with self.explaining(request):
                curation.set_marks(run, archived=True)

    @admin.action(description=_("Compare the two selected runs"), permissions=["view"])
    def compare(self, request: HttpRequest, runs: QuerySet[Run]) -> HttpResponse | None:
        ids = sorted(runs.filter(status=Run.Status.DONE).values_list("pk", flat=True))
        if len(ids) == 2:
            return redirect("admin:scenarios_run_difference", *ids)
        messages.error(request, _("Select exactly two finished runs."))
        return None

    def difference_view(self, request: HttpRequest, first: int, second: int) -> HttpResponse:
        context = difference.difference_context(finished(first), finished(second))
        title = _("Run #%(first)s against run #%(second)s") % {"first": first, "second": second}
        return self.page(request, "scenarios/difference.html", title=title, **context)

    def difference_tile_view(
        self, request: HttpRequest, first: int, second: int, **tile: Any
    ) -> HttpResponse:
        values = difference.difference_values(finished(first), finished(second), tile_grid(**tile))
        return tile_response(values, difference.SCALE)
