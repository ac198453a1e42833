from pathlib import PurePosixPath
from typing import Any

from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse, StreamingHttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern, reverse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from core.job_admin import JobAdmin
from core.pages import attachment
from imports import file_store, registry, report_page
from imports.effects import ONLY_ADDS, removals
from imports.forms import ColumnsForm, KindForm, UploadForm
from imports.history_admin import ChangeAdmin
from imports.importing import start_again, start_import
from imports.misreading_admin import MisreadingAdmin
from imports.models import Change, Import, ImportedFile, Misreading

_TEMPLATE_TYPES = {
    ".csv": "text/csv; charset=utf-8",
    ".geojson": "application/geo+json",
    ".xml": "application/xml",
}

admin.site.register(Change, ChangeAdmin)
admin.site.register(Misreading, MisreadingAdmin)


def _kind(name: str) -> registry.Kind:
    if name not in registry.KINDS:
        raise Http404
    return registry.KINDS[name]


def _allowed(request: HttpRequest) -> dict[str, registry.Kind | registry.AnyKind]:
    """The kinds that this user may import, by name."""
    kinds = registry.choices().items()
    return {name: kind for name, kind in kinds if request.user.has_perm(kind.permission)}


def _next_page(job: Import) -> HttpResponse:
    """Go to a new import's page. Files that were dropped on the home page are followed there."""
    if job.options.get(ONLY_ADDS) and not job.dry_run:
        return redirect(reverse("admin:index", query={"setup": "open"}))
    return redirect(job)


@admin.register(Import)
class ImportAdmin(JobAdmin):
    list_display = ("title", "file_names", "status_badge", "created_by_name", "created_at")
    list_filter = ("status",)
    search_fields = ("files__name",)

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False  # runs cite these files

    def get_queryset(self, request: HttpRequest) -> QuerySet[Import]:
        return super().get_queryset(request).defer("report", "listing").prefetch_related("files")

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
            self.route("<int:pk>/again/", require_POST(self.again_view), "again"),
            self.route("<int:pk>/<slug:name>.csv", self.listing_view, "listing"),
            *super().get_urls(),
        ]

    def add_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if not self.may_start(request):
            raise PermissionDenied
        allowed = _allowed(request).values()
        return self.page(request, "imports/choose.html", title=_("Import data"), kinds=allowed)

    def upload_view(self, request: HttpRequest, kind: str) -> HttpResponse:
        chosen = registry.ANY_KIND if kind == registry.AUTO else _kind(kind)
        if not (self.may_start(request) and request.user.has_perm(chosen.permission)):
            raise PermissionDenied
        form = UploadForm(
            chosen, *([request.POST, request.FILES] if request.method == "POST" else [])
        )
        form.initial = request.GET.dict()
        if form.is_valid():
            # The page's button asks for a check first. A program that omits it stores at once.
            dry_run = form.cleaned_data["dry_run"] or "preview" in request.POST
            uploads = form.cleaned_data["uploads"]
            options = form.options() | {ONLY_ADDS: ONLY_ADDS in request.POST}
            return _next_page(start_import(kind, uploads, options, dry_run, self.user(request)))
        for error in form.errors.get("column", ()):
            messages.error(request, str(error))
        title = _("Import: %(kind)s") % {"kind": chosen.label}
        return self.page(request, "imports/upload.html", title=title, kind=chosen, form=form)

    def _may_repeat(self, request: HttpRequest, job: Import) -> bool:
        """Whether this user can have an import's files read again."""
        is_kept = not job.files.filter(kept=None).exists()
        return self.may_start(request) and job.kind in _allowed(request) and is_kept

    def again_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        """The next step with the same files: store them, or check them under other choices."""
        job, step = get_object_or_404(Import, pk=pk), request.POST.get("step")
        if not self._may_repeat(request, job):
            raise PermissionDenied
        kind, options = job.kind, job.options | {"preview": None}
        if step == "store":
            if not (job.dry_run and job.status == Import.Status.DONE):
                raise Http404
            if stored := report_page.stored_as(job):
                return redirect(stored)
            options["preview"] = job.pk
        elif step == "skip":
            options["skip_bad"] = True
        elif step == "columns" and job.report.get("tables"):
            columns = ColumnsForm(job.report["tables"][0], request.POST)
            columns.full_clean()  # a required column left open is named by the next report
            options["columns"] = job.options.get("columns", {}) | columns.choices()
        elif step == "kind":
            if not (chosen := _allowed(request).get(kind := request.POST.get("kind", ""))):
                raise PermissionDenied
            options = {name: job.options.get(name) for name in chosen.options}
        return _next_page(start_again(job, kind, options, step != "store", self.user(request)))

    def listing_view(self, request: HttpRequest, pk: int, name: str) -> StreamingHttpResponse:
        if name not in report_page.LISTINGS:
            raise Http404
        return report_page.listing_download(get_object_or_404(Import, pk=pk), name)

    def template_view(self, request: HttpRequest, kind: str) -> HttpResponse:
        template = _kind(kind).template
        suffix = PurePosixPath(template.file_name).suffix
        is_csv = suffix == ".csv"
        return HttpResponse(
            # Excel takes a CSV file for UTF-8 only if it has the byte-order mark.
            template.text.replace("\n", "\r\n").encode("utf-8-sig" if is_csv else "utf-8"),
            content_type=_TEMPLATE_TYPES.get(suffix, "text/plain"),
            headers=attachment(template.file_name),
        )

    def file_view(self, request: HttpRequest, pk: int) -> StreamingHttpResponse:
        file = get_object_or_404(ImportedFile, pk=pk)
        if not file.kept:
            raise Http404
        return file_store.download(file.kept, PurePosixPath(file.name).name)

    def object_page(self, request: HttpRequest, job: Import) -> HttpResponse:
        may_repeat, tables = self._may_repeat(request, job), job.report.get("tables")
        may_choose = may_repeat and (job.dry_run or job.status == Import.Status.FAILED)
        looks_like = job.report.get("looks_like")
        kind_is_open = looks_like or (job.kind == registry.AUTO and job.report.get("problems"))
        kinds = [kind for name, kind in _allowed(request).items() if name != registry.AUTO]
        return self.page(
            request,
            "imports/report.html",
            title=_("Import: %(kind)s") % {"kind": job.kind_label()},
            job=job,
            files=job.files.select_related("kept"),
            may_start=self.may_start(request),
            may_repeat=may_repeat,
            again_url=job.admin_url("again"),
            stored_as=job.dry_run and report_page.stored_as(job),
            removes=removals(job.report.get("changes", [])),
            map=report_page.positions_map(job),
            columns_form=may_choose and tables and ColumnsForm(tables[0]),
            kind_form=may_choose and kind_is_open and KindForm(kinds, initial={"kind": looks_like}),
        )
