"""The pages that follow an export or a verification. They are reached from a run."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import URLPattern
from django.utils.translation import gettext as _

from core.job_admin import JobAdmin
from core.language import in_my_language
from scenarios.exports import jobs
from scenarios.exports.bundles import DOWNLOADS
from scenarios.models import Export, Verification


class RunJobAdmin(JobAdmin):
    list_display = ("__str__", "status_badge", "created_by_name", "created_at")

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        """Only together with their run."""
        match = request.resolver_match
        return bool(match and (match.url_name or "").startswith("scenarios_run_"))

    def may_cancel(self, request: HttpRequest, job: Any) -> bool:
        return job.created_by == request.user or request.user.has_perm("scenarios.add_run")

    def show(self, request: HttpRequest, job: Any, title: object, **context: Any) -> HttpResponse:
        may_cancel = self.may_cancel(request, job)
        return self.page(
            request, "scenarios/run_job.html", title=title, job=job, may_start=may_cancel, **context
        )


@admin.register(Verification)
class VerificationAdmin(RunJobAdmin):
    def object_page(self, request: HttpRequest, obj: Verification) -> HttpResponse:
        return self.show(
            request, obj, _("Recompute and verify"), finding=in_my_language(obj.finding)
        )


@admin.register(Export)
class ExportAdmin(RunJobAdmin):
    def get_urls(self) -> list[URLPattern]:
        return [
            self.route("<int:pk>/download/", self.download_view, "download"),
            *super().get_urls(),
        ]

    def object_page(self, request: HttpRequest, obj: Export) -> HttpResponse:
        return self.show(
            request,
            obj,
            DOWNLOADS[obj.format].label,
            download=obj.file and obj.admin_url("download"),
        )

    def download_view(self, request: HttpRequest, pk: int) -> HttpResponseBase:
        return jobs.download(get_object_or_404(Export, pk=pk))
