"""The pages of a run that compare it with observations."""

from functools import partial

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from core.charts import png_response
from core.pages import PagesAdmin, require
from engine.messages import Refusal
from imports.formats import values
from scenarios.comparison.data import Comparison
from scenarios.models import Run
from scenarios.pages import comparison_charts
from scenarios.pages.comparison import comparison_context
from stations.models import Observation


def _compared_run(pk: int) -> Run:
    return get_object_or_404(Run.objects.exclude(earthquake=None), pk=pk, status=Run.Status.DONE)


def _within_km(request: HttpRequest) -> float | None:
    text = request.GET.get("within_km", "")
    return None if values.is_blank(text) else values.REACH_KM(text)


class ComparisonPages(PagesAdmin):
    def get_urls(self) -> list[URLPattern]:
        return [
            self.route("<int:pk>/comparison/", self.comparison_view, "comparison"),
            self.route("<int:pk>/comparison/<slug:plot>.png", self.plot_view, "plot"),
            self.route("<int:pk>/comparison/exclude/", require_POST(self.exclude_view), "exclude"),
            *super().get_urls(),
        ]

    def comparison_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        run, within_km = _compared_run(pk), None
        with self.explaining(request):
            within_km = _within_km(request)
        comparison = Comparison(run, request.GET.get("measure", ""), within_km)
        title = _("Comparison with observations: %(run)s") % {"run": run}
        return self.page(
            request, "scenarios/comparison.html", title=title, **comparison_context(comparison)
        )

    def plot_view(self, request: HttpRequest, pk: int, plot: str) -> HttpResponse:
        try:
            comparison = Comparison(
                _compared_run(pk), request.GET.get("measure", ""), _within_km(request)
            )
        except Refusal:
            raise Http404 from None
        if plot not in comparison_charts.PLOTS or not comparison.scatter:
            raise Http404
        return png_response(
            partial(comparison_charts.PLOTS[plot], comparison), comparison_charts.SIZE_IN
        )

    def exclude_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        """Exclude an observation with a reason, or take one back."""
        require(request, "stations.change_observation")
        run, restoring = _compared_run(pk), "restore" in request.POST
        code = request.POST.get("restore" if restoring else "station", "")
        observations = Observation.objects.filter(earthquake=run.earthquake_id or 0)
        observation = get_object_or_404(observations, station__code=values.name(code[:200]))
        with self.explaining(request):
            observation.exclusion = "" if restoring else values.name(request.POST.get("reason", ""))
            if restoring or observation.exclusion:
                observation.save()
                if run.conditioned:
                    messages.warning(
                        request,
                        _(
                            "The corrected map keeps the observations that it was made with. "
                            "Compute it again."
                        ),
                    )
            else:
                messages.error(request, _("Give the reason for excluding it."))
        return redirect(f"{run.admin_url('comparison')}?{request.GET.urlencode()}")
