from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class GroundConfig(AppConfig):
    name = "ground"
    verbose_name = _("Base data")

    def ready(self) -> None:
        from imports.registry import register_later

        register_later("ground.importers.KINDS")
