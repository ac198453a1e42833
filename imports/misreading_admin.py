"""The list of values that an earlier version read wrongly, and the button that corrects them."""

from typing import Any

from django.contrib import admin
from django.db.models import Count, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from core.language import in_my_language
from core.pages import ReadOnlyAdmin, require
from imports.importing import start_again
from imports.models import Import, Misreading
from imports.registry import KINDS
from imports.rereading import CORRECTS

_NAMED_ON_THE_HOME_PAGE = 10  # of each import; the list has them all


def open_misreadings(request: HttpRequest) -> list[dict[str, Any]]:
    """For the home page: each import that has values not yet corrected, with the first of them."""
    if not request.user.has_perm("imports.view_misreading"):
        return []
    uncorrected = Misreading.objects.filter(corrected_at=None)
    counts = dict(uncorrected.order_by().values_list("origin").annotate(Count("id")))
    return [
        {
            "job": job,
            "first": (first := list(uncorrected.filter(origin=job)[:_NAMED_ON_THE_HOME_PAGE])),
            "others": counts[job.pk] - len(first),
            "is_readable": bool(first[0].subject_table),
            "may_act": request.user.has_perms(["imports.add_import", KINDS[job.kind].permission]),
        }
        for job in Import.objects.filter(pk__in=counts).only("kind").order_by("pk")
    ]


class MisreadingAdmin(ReadOnlyAdmin):
    list_display = ("subject", "what_differs", "origin", "corrected_at")
    list_display_links = None
    search_fields = ("subject",)

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def get_queryset(self, request: HttpRequest) -> QuerySet[Misreading]:
        rows = super().get_queryset(request).select_related("origin")
        return rows.defer("origin__report", "origin__listing")

    def object_page(self, request: HttpRequest, obj: Misreading) -> HttpResponse:
        return redirect(obj.origin)

    @admin.display(description=_("What reading again changes"))
    def what_differs(self, misreading: Misreading) -> str:
        return in_my_language(misreading.difference)

    def get_urls(self) -> list[URLPattern]:
        return [
            self.route("import/<int:pk>/correct/", require_POST(self.correct_view), "correct"),
            self.route("import/<int:pk>/dismiss/", require_POST(self.dismiss_view), "dismiss"),
            *super().get_urls(),
        ]

    def _import_to_act_on(self, request: HttpRequest, pk: int) -> Import:
        require(request, "imports.add_import")
        job: Import = get_object_or_404(Import.objects.filter(kind__in=KINDS), pk=pk)
        require(request, KINDS[job.kind].permission)
        return job

    def correct_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        job = self._import_to_act_on(request, pk)
        options = job.options | {CORRECTS: job.pk, "skip_bad": True}
        return redirect(start_again(job, job.kind, options, False, self.user(request)))

    def dismiss_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        """Forget that an import's files are unreadable. Nothing can be corrected from them."""
        self._import_to_act_on(request, pk).misreadings.filter(subject_table="").delete()
        return redirect("admin:index")
