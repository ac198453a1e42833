"""Saved queries. They run on the read-only role's own connection."""

import re
import tempfile
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from typing import Any

from django import forms
from django.contrib import admin
from django.http import FileResponse, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern, reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from core.excel import SHEET_ROWS, csv_response, write_workbook
from core.pages import PagesAdmin
from engine.messages import Message, Refusal
from ground.labels import CLASS_LABELS
from scenarios.models import Run, SavedQuery
from scenarios.results import glossary, reports_role

_SHOWN_ROWS = 500
# Strings and comments are matched first, so that a :run_id inside one is left alone.
_RUN_ID = re.compile(r"""'[^']*'|"[^"]*"|--.*|(?<!:):(run_id)\b""")


class RunForm(forms.Form):
    run = forms.ModelChoiceField(
        Run.objects.filter(status=Run.Status.DONE).only("scenario_name"),
        empty_label=None,
        label=_("Run"),
    )


def _table(statement: str) -> Iterator[Sequence[object]]:
    """Known columns get their headings, and classes their names. Errors come before any row."""
    rows = reports_role.query(statement, typed=True)
    names = list(map(str, next(rows)))
    is_class = [name in ("intensity_class", "max_class") for name in names]

    def shown(value: Any, a_class: bool) -> object:
        if isinstance(value, bool):
            return str(_("Yes") if value else _("No"))
        return str(CLASS_LABELS[value]) if a_class and value in CLASS_LABELS else value

    return chain(
        [glossary.headings(names, statement)],
        (list(map(shown, row, is_class)) for row in rows),
    )


@admin.register(SavedQuery)
class SavedQueryAdmin(PagesAdmin):
    list_display = ("title", "show_sql")
    list_display_links = None
    change_form_template = "scenarios/query_form.html"
    text_rows = 12
    search_fields = ("name", "sql")

    def has_change_permission(self, request: HttpRequest, obj: SavedQuery | None = None) -> bool:
        return super().has_change_permission(request, obj) and not (obj and obj.shipped)

    def has_delete_permission(self, request: HttpRequest, obj: SavedQuery | None = None) -> bool:
        return super().has_delete_permission(request, obj) and not (obj and obj.shipped)

    @admin.display(description=_("name"))
    def title(self, query: SavedQuery) -> str:
        return format_html(
            '<a href="{}">{}</a>',
            reverse("admin:scenarios_savedquery_result", args=[query.pk]),
            query,
        )

    @admin.display(description="")
    def show_sql(self, query: SavedQuery) -> str:
        return format_html(
            '<a href="{}">SQL</a>', reverse("admin:scenarios_savedquery_change", args=[query.pk])
        )

    def render_change_form(
        self, request: HttpRequest, context: Any, *args: Any, **kwargs: Any
    ) -> HttpResponse:
        context["views"] = glossary.views()
        return super().render_change_form(request, context, *args, **kwargs)

    def _show(
        self, request: HttpRequest, obj: SavedQuery, *args: Any, **kwargs: Any
    ) -> HttpResponse:
        return redirect("admin:scenarios_savedquery_result", obj.pk)

    response_add = response_change = _show

    def get_urls(self) -> list[URLPattern]:
        return [self.route("<int:pk>/result/", self.result_view, "result"), *super().get_urls()]

    def result_view(self, request: HttpRequest, pk: int) -> HttpResponseBase:
        query, form, rows = get_object_or_404(SavedQuery, pk=pk), None, None
        statement = query.sql
        if any(_RUN_ID.findall(statement)):
            latest = Run.objects.filter(status=Run.Status.DONE).values_list("pk", flat=True).first()
            form = RunForm({"run": request.GET.get("run", latest)})
            run_id = str(form.cleaned_data["run"].pk) if form.is_valid() else "NULL"
            statement = _RUN_ID.sub(lambda found: run_id if found[1] else found[0], statement)
        with self.explaining(request):
            table, wanted = _table(statement), request.GET.get("format")
            if wanted == "csv":
                return csv_response(table, f"query-{pk}.csv")
            if wanted == "xlsx":
                return self._workbook(table, f"query-{pk}.xlsx")
            rows = list(islice(table, _SHOWN_ROWS + 2))
        return self.page(
            request,
            "scenarios/query_result.html",
            title=str(query),
            query=query,
            form=form,
            headings=rows and rows[0],
            rows=rows and rows[1 : _SHOWN_ROWS + 1],
            is_cut=rows and len(rows) > _SHOWN_ROWS + 1,
        )

    @staticmethod
    def _workbook(table: Iterator[Sequence[object]], file_name: str) -> FileResponse:
        stream = tempfile.TemporaryFile()  # noqa: SIM115 (the response closes it)
        write_workbook(stream, {"SQL": islice(table, SHEET_ROWS)})
        if next(table, None) is not None:
            raise Refusal(
                Message(
                    gettext_noop(
                        "There are more rows than an Excel sheet holds. Download CSV instead."
                    )
                )
            )
        stream.seek(0)
        return FileResponse(stream, as_attachment=True, filename=file_name)
