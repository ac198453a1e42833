from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class GroundConfig(AppConfig):
    name = "ground"
    verbose_name = _("Base data")

    def ready(self) -> None:
        from ground.importers import KINDS
        from imports.registry import register

        for kind in KINDS:
            register(kind)
