"""The admin site: its name, its menu and its home page."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.template.response import TemplateResponse
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

# In the order of the work. What is not listed here, such as the job queue, is not in the menu.
_MENU = (
    (
        _("1. Prepare the data"),
        (
            *("imports.Import", "ground.GroundModel", "ground.Municipality", "scenarios.Fault"),
            *(
                "ground.BuildingStock",
                "ground.Population",
                "ground.Facility",
                "scenarios.ShakingMap",
            ),
        ),
    ),
    (
        _("2. Compute and read"),
        ("scenarios.Study", "scenarios.Scenario", "scenarios.Run", "scenarios.SavedQuery"),
    ),
    (
        _("3. Compare with observations"),
        (
            "stations.Earthquake",
            "stations.Station",
            "stations.Observation",
            "stations.Record",
            "scenarios.Validation",
            "scenarios.LearnedCalibration",
        ),
    ),
    (
        _("When an earthquake strikes"),
        ("scenarios.FirstHourReport", "stations.TelegramEvent", "scenarios.Drill"),
    ),
    (
        _("For specialists"),
        (
            *("scenarios.SourceCase", "ground.VelocityModel", "ground.Borehole", "stations.Survey"),
            *("scenarios.Calibration", "scenarios.FittedAmplification", "scenarios.CollapseCurves"),
            "scenarios.CoefficientSet",
        ),
    ),
    (
        _("Administration"),
        (
            *("ground.Office", "stations.TelegramSettings", "scenarios.FirstHourSettings"),
            *("scenarios.MailSettings", "ground.MapSettings", "imports.Change", "auth.User"),
            "backup",
        ),
    ),
)
_UNFOLDED = 4  # the rest open on a click, or when one of their pages is shown
BACKUP_PERMISSION = "auth.change_user"  # since a backup holds the users' secrets


class YuremapSite(admin.AdminSite):
    site_header = site_title = _("Yuremap")
    index_title = _("Home")
    index_template = "config/home.html"
    site_url = None
    empty_value_display = "—"

    def get_app_list(self, request: HttpRequest, app_label: str | None = None) -> list[Any]:
        apps = super().get_app_list(request, app_label)
        if app_label:
            return apps
        entries = {entry["model"]._meta.label: entry for app in apps for entry in app["models"]}
        if request.user.has_perm(BACKUP_PERMISSION):
            entries["backup"] = {"name": _("Backup"), "admin_url": reverse("backup")}
        return [
            {
                "name": title,
                "app_label": f"section-{number}",
                "app_url": models[0]["admin_url"],
                "models": models,
                "is_open": number < _UNFOLDED
                or any(request.path.startswith(entry["admin_url"]) for entry in models),
            }
            for number, (title, labels) in enumerate(_MENU)
            if (models := [entries[label] for label in labels if label in entries])
        ]

    def index(
        self, request: HttpRequest, extra_context: dict[str, Any] | None = None
    ) -> TemplateResponse:
        from config.home_page import home_context  # models can't be imported this early

        return super().index(request, home_context(request) | (extra_context or {}))
