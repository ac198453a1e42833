from pathlib import PurePosixPath
from typing import Any

from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse, StreamingHttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern
from django.utils.translation import gettext_lazy as _

from core.job_admin import JobAdmin
from core.pages import attachment
from imports import file_store, registry
from imports.forms import UploadForm
from imports.history_admin import ChangeAdmin
from imports.importing import start_import
from imports.models import Change, Import, ImportedFile

admin.site.register(Change, ChangeAdmin)


def _kind(name: str) -> registry.Kind:
    if name not in registry.KINDS:
        raise Http404
    return registry.KINDS[name]


@admin.register(Import)
class ImportAdmin(JobAdmin):
    list_display = ("title", "file_names", "status_badge", "created_by_name", "created_at")
    list_filter = ("status",)
    search_fields = ("files__name",)

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False  # runs cite these files

    def get_queryset(self, request: HttpRequest) -> QuerySet[Import]:
        return super().get_queryset(request).defer("report").prefetch_related("files")

    @admin.display(description=_("kind of data"), ordering="id")
    def title(self, job: Import) -> str:
        return f"{job} ({_('check only')})" if job.dry_run else str(job)

    @admin.display(description=_("Files"))
    def file_names(self, job: Import) -> str:
        names = [file.name for file in job.files.all()]
        return ", ".join(names[:2]) + (f" (+{len(names) - 2})" if len(names) > 2 else "")

    def get_urls(self) -> list[URLPattern]:
        return [
            self.route("upload/<slug:kind>/", self.upload_view, "upload"),
            self.route("template/<slug:kind>/", self.template_view, "template"),
            self.route("file/<int:pk>/", self.file_view, "file"),
            *super().get_urls(),
        ]

    def add_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if not self.may_start(request):
            raise PermissionDenied
        allowed = [kind for kind in registry.in_order() if request.user.has_perm(kind.permission)]
        return self.page(request, "imports/choose.html", title=_("Import data"), kinds=allowed)

    def upload_view(self, request: HttpRequest, kind: str) -> HttpResponse:
        chosen = _kind(kind)
        if not (self.may_start(request) and request.user.has_perm(chosen.permission)):
            raise PermissionDenied
        form = UploadForm(
            chosen, *([request.POST, request.FILES] if request.method == "POST" else [])
        )
        form.initial = request.GET.dict()
        if form.is_valid():
            data = form.cleaned_data
            return redirect(
                start_import(
                    kind, data["uploads"], form.options(), data["dry_run"], self.user(request)
                )
            )
        title = _("Import: %(kind)s") % {"kind": chosen.label}
        return self.page(request, "imports/upload.html", title=title, kind=chosen, form=form)

    def template_view(self, request: HttpRequest, kind: str) -> HttpResponse:
        template = _kind(kind).template
        is_csv = template.file_name.endswith(".csv")
        return HttpResponse(
            # Excel takes a CSV file for UTF-8 only if it has the byte-order mark.
            template.text.replace("\n", "\r\n").encode("utf-8-sig" if is_csv else "utf-8"),
            content_type="text/csv; charset=utf-8" if is_csv else "application/geo+json",
            headers=attachment(template.file_name),
        )

    def file_view(self, request: HttpRequest, pk: int) -> StreamingHttpResponse:
        file = get_object_or_404(ImportedFile, pk=pk)
        if not file.kept:
            raise Http404
        return file_store.download(file.kept, PurePosixPath(file.name).name)

    def object_page(self, request: HttpRequest, job: Import) -> HttpResponse:
        return self.page(
            request,
            "imports/report.html",
            title=_("Import: %(kind)s") % {"kind": job.kind_label()},
            job=job,
            files=job.files.select_related("kept"),
            may_start=self.may_start(request),
        )
