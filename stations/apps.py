from importlib import import_module

from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class StationsConfig(AppConfig):
    name = "stations"
    verbose_name = _("Observations and checks")

    def ready(self) -> None:
        from ground.editions import SURVEY_SOURCES
        from imports.registry import register_later
        from stations.surveys.adoption import adopted_sites

        SURVEY_SOURCES.append(adopted_sites)
        register_later(
            "stations.importers.KINDS",
            "stations.telegrams.importer.TELEGRAMS",
            "stations.telegrams.network.NETWORK",
        )
        import_module("stations.telegrams.events")  # it listens for stations and observations
