from django.contrib import admin
from django.urls import include, path
from django.views.generic import RedirectView
from django.views.i18n import set_language

from config import views
from config.admin_app import load_pages

handler500 = views.server_error

load_pages()

urlpatterns = [
    path("", RedirectView.as_view(pattern_name="admin:index")),
    path("favicon.ico", RedirectView.as_view(url="/static/config/icon.svg")),
    path("language/", set_language, name="set_language"),
    path("health", views.health, name="health"),
    path("health/", views.health),
    path("api/v1/", include("config.api_urls")),
    path("admin/token/", admin.site.admin_view(views.api_token), name="api_token"),
    path("admin/backup/", admin.site.admin_view(views.backup), name="backup"),
    path("map/", include("ground.urls")),
    path("admin/", admin.site.urls),
]
