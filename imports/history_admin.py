from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from core.pages import ReadOnlyAdmin
from imports.history import describe, model_of
from imports.models import Change


def _kind_of_subject(table: str) -> str:
    model = model_of(table)
    return str(capfirst(model._meta.verbose_name)) if model else table


class SubjectFilter(admin.SimpleListFilter):
    title = _("kind of data")
    parameter_name = "kind"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        tables = Change.objects.order_by().values_list("subject_table", flat=True).distinct()
        return [(table, _kind_of_subject(table)) for table in sorted(tables)]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
        return queryset.filter(subject_table=self.value()) if self.value() else queryset


class ChangeAdmin(ReadOnlyAdmin):
    list_display = ("changed_at", "changed_by", "what", "action", "values")
    list_display_links = None
    list_filter = (SubjectFilter, "action")
    search_fields = ("subject", "changed_by")
    list_per_page = 50

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def object_page(self, request: HttpRequest, obj: Change) -> HttpResponse:
        return redirect(reverse("admin:imports_change_changelist", query={"id": obj.pk}))

    @admin.display(description=_("Subject"))
    def what(self, change: Change) -> str:
        return f"{_kind_of_subject(change.subject_table)} #{change.subject_id} {change.subject}"

    @admin.display(description=_("Values"))
    def values(self, change: Change) -> str:
        return render_to_string(
            "imports/change_lines.html", {"lines": describe(change), "action": change.action}
        )
