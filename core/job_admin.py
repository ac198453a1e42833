"""What the admin pages of all jobs share: read-only, with live progress and cancel."""

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from core import jobs
from core.models import Job
from core.pages import ReadOnlyAdmin


class JobAdmin(ReadOnlyAdmin):
    def may_start(self, request: HttpRequest) -> bool:
        return request.user.has_perm(f"{self.opts.app_label}.add_{self.opts.model_name}")

    def may_cancel(self, request: HttpRequest, job: Job) -> bool:
        return self.may_start(request)

    def get_urls(self) -> list[URLPattern]:
        return [
            self.route("<int:pk>/progress/", self.progress_view, "progress"),
            self.route("<int:pk>/cancel/", require_POST(self.cancel_view), "cancel"),
            *super().get_urls(),
        ]

    def progress_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        job: Job = get_object_or_404(self.model.objects.only("status", "progress"), pk=pk)
        if job.status == Job.Status.RUNNING:
            jobs.fail_if_interrupted(job)
        return JsonResponse(
            {
                "no_worker": job.status == Job.Status.QUEUED and not jobs.worker_is_alive(),
                "unfinished": job.is_unfinished,
                "label": job.get_status_display(),
                "progress": job.progress,
            }
        )

    def cancel_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        job: Job = get_object_or_404(self.model, pk=pk)
        if not self.may_cancel(request, job):
            raise PermissionDenied
        if not jobs.cancel(job):
            messages.warning(request, _("It had already ended, so it was not cancelled."))
        return redirect(job)
