from importlib import import_module

from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class ScenariosConfig(AppConfig):
    name = "scenarios"
    verbose_name = _("Shaking estimates")

    def ready(self) -> None:
        from imports.registry import register
        from scenarios.importers import FAULTS

        register(FAULTS)
        import_module("scenarios.runs.station_values")  # it listens for new observations
