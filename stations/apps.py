from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class StationsConfig(AppConfig):
    name = "stations"
    verbose_name = _("Observations and checks")

    def ready(self) -> None:
        from ground.editions import SURVEY_SOURCES
        from imports.registry import register
        from stations.importers import KINDS
        from stations.surveys.adoption import adopted_sites
        from stations.telegrams.importer import TELEGRAMS

        SURVEY_SOURCES.append(adopted_sites)
        for kind in (*KINDS, TELEGRAMS):
            register(kind)
