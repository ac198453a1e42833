from importlib import import_module

from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class ScenariosConfig(AppConfig):
    name = "scenarios"
    verbose_name = _("Shaking estimates")

    def ready(self) -> None:
        from imports.registry import register_later
        from scenarios.consequences import registry as consequences

        import_module("scenarios.runs.land_ahead")  # it listens for imports of ground
        register_later("scenarios.importers.FAULTS", "scenarios.shaking.importer.SHAKING")
        consequences.load_all()
        import_module("scenarios.first_hour.asking")  # it listens for telegrams
        import_module("scenarios.briefing.hooks")  # it listens for finished reports
        import_module("scenarios.shaking.station_values")  # it listens for new observations
