"""The REST API, version 1: the endpoints of every app, and their description."""

from django.contrib.admin.views.decorators import staff_member_required
from django.urls import path
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView
from rest_framework.routers import DefaultRouter

import ground.api
import imports.api
import scenarios.api
import stations.api

router = DefaultRouter(use_regex_path=False)
router.include_format_suffixes = False
for app_api in (scenarios.api, stations.api, ground.api, imports.api):
    for prefix, endpoint in app_api.ENDPOINTS.items():
        router.register(prefix, endpoint)

urlpatterns = [
    path("schema/", SpectacularAPIView.as_view(), name="api_schema"),
    # The split view has no inline script, which the content security policy would block.
    path(
        "docs/",
        staff_member_required(SpectacularSwaggerSplitView.as_view(url_name="api_schema")),
        name="api_docs",
    ),
    *router.urls,
]
