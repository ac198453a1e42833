"""What scenarios add to an earthquake's page: its rupture, and the offer of one."""

from django.contrib import admin, messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern, reverse
from django.utils.html import format_html
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from core.pages import require
from scenarios.admin.fault_choice import ChoosesFaults
from scenarios.faults import ruptures
from scenarios.forms.rupture import RuptureChoiceForm
from scenarios.models import Rupture
from scenarios.runs.start import start_run
from stations.admin.catalogue import EarthquakeAdmin
from stations.models import Earthquake


class RuptureInline(ChoosesFaults, admin.StackedInline[Rupture, Earthquake]):
    model = Rupture
    autocomplete_fields = ("fault",)


admin.site.unregister(Earthquake)


@admin.register(Earthquake)
class EarthquakeWithRuptureAdmin(EarthquakeAdmin):
    inlines = (RuptureInline,)
    change_form_template = "scenarios/earthquake_form.html"

    def get_urls(self) -> list[URLPattern]:
        return [
            self.route("<int:pk>/rupture/", require_POST(self.rupture_view), "rupture"),
            *super().get_urls(),
        ]

    def rupture_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        """Take the rupture that was offered. From a run's page, compute its scenario again too."""
        for permission in ruptures.PERMISSIONS:
            require(request, permission)
        with self.explaining(request), transaction.atomic():
            earthquake = get_object_or_404(Earthquake.objects.select_for_update(no_key=True), pk=pk)
            form = RuptureChoiceForm(earthquake, request.POST)
            if not (ruptures.lacks_rupture(earthquake) and form.is_valid()):
                messages.error(request, _("The earthquake has changed since. Nothing was done."))
                return redirect("admin:stations_earthquake_change", pk)
            fault, run = form.save(), None
            if scenario := form.cleaned_data["scenario"]:
                require(request, "scenarios.add_run")
                run = start_run(scenario, self.user(request))
            url = reverse("admin:scenarios_fault_change", args=[fault.pk])
            text = _("The earthquake's rupture is now:")
            messages.success(request, format_html('{} <a href="{}">{}</a>', text, url, fault))
            if run:
                return redirect(run)
        return redirect("admin:stations_earthquake_change", pk)
