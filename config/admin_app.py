from importlib import import_module

from django.contrib import admin
from django.contrib.admin.apps import AdminConfig, SimpleAdminConfig


def load_pages() -> None:
    """Register every app's pages with the admin site, if that has not been done."""
    admin.autodiscover()
    import_module("config.user_admin")  # last, since it replaces admins of other apps


class YuremapAdminConfig(AdminConfig):
    default_site = "config.site.YuremapSite"
    # Most commands show no page, and start sooner if the pages are loaded only with the URLs.
    waits_for_urls = False

    def ready(self) -> None:
        SimpleAdminConfig.ready(self)
        if not self.waits_for_urls:
            load_pages()
