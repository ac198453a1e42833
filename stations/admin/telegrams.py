"""JMA's telegrams: their earthquakes, the ways in, and the log."""

from pathlib import PurePosixPath
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, StreamingHttpResponse
from django.shortcuts import get_object_or_404
from django.urls import URLPattern
from django.utils import timezone
from django.utils.html import format_html
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_safe

from core.excel import csv_response
from core.language import in_my_language
from core.pages import PagesAdmin, ReadOnlyAdmin, SettingsAdmin
from imports import file_store
from stations.models import (
    IntakeNote,
    Station,
    Telegram,
    TelegramEvent,
    TelegramSettings,
)
from stations.telegrams import page, status

_UNPLACED_SHOWN = 500
_STATION_HEADINGS = (
    "観測点コード (code)",
    "観測点名 (name)",
    "緯度 (lat)",
    "経度 (lon)",
    "市区町村コード",
)


@admin.register(TelegramEvent)
class TelegramEventAdmin(ReadOnlyAdmin):
    import_kind = "telegrams"
    change_list_template = "stations/event_list.html"
    list_display = ("code", "earthquake_name", "time", "highest_class", "remarks", "changed_at")
    list_display_links = ("code", "earthquake_name")
    list_filter = ("status",)
    search_fields = ("code", "name")

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def get_queryset(self, request: HttpRequest) -> QuerySet[TelegramEvent]:
        return super().get_queryset(request).defer("placements")

    def get_urls(self) -> list[URLPattern]:
        return [
            self.route("unplaced/", require_safe(self.unplaced_view), "unplaced"),
            self.route("unplaced.csv", self.unplaced_table_view, "unplaced_table"),
            self.route("<int:pk>/stations.csv", self.stations_view, "stations"),
            self.route("file/<int:pk>/", require_safe(self.file_view), "file"),
            *super().get_urls(),
        ]

    @admin.display(description=_("earthquake name"), ordering="name")
    def earthquake_name(self, event: TelegramEvent) -> str:
        return f"{_('[Drill]')} {event.name}" if event.is_drill else event.name or "—"

    @admin.display(description=_("highest class observed"))
    def highest_class(self, event: TelegramEvent) -> str:
        return page.class_text(event.max_class)

    @admin.display(description=_("notes"))
    def remarks(self, event: TelegramEvent) -> str:
        marks = (
            (event.is_cancelled, _("Cancellation")),
            (event.continued_as_id, _("Went on under another EventID")),
            (
                event.unplaced_ids,
                f"{_('Stations without a position')}: {len(event.unplaced_ids):,}",
            ),
        )
        return " / ".join(str(text) for applies, text in marks if applies)

    def object_page(self, request: HttpRequest, event: TelegramEvent) -> HttpResponse:
        context = page.event_context(event)
        return self.page(request, "stations/event.html", title=event.label, **context)

    def stations_view(self, request: HttpRequest, pk: int) -> StreamingHttpResponse:
        event = get_object_or_404(TelegramEvent, pk=pk)
        return csv_response(list(page.station_rows(event)), f"{event.code}.csv")

    def file_view(self, request: HttpRequest, pk: int) -> StreamingHttpResponse:
        telegram = get_object_or_404(Telegram.objects.defer("content"), pk=pk)
        return file_store.download(telegram.kept, PurePosixPath(telegram.file_name).name)

    def unplaced_view(self, request: HttpRequest) -> HttpResponse:
        found = page.unplaced_stations()
        return self.page(
            request,
            "stations/unplaced.html",
            title=_("Stations without a position"),
            count=f"{len(found):,}",
            stations=[(s, e, page.POSITION_LABELS[s.basis]) for s, e in found[:_UNPLACED_SHOWN]],
        )

    def unplaced_table_view(self, request: HttpRequest) -> StreamingHttpResponse:
        """A table of stations as the import takes it, with the positions left to fill in."""
        stations = [station for station, _event in page.unplaced_stations()]
        stored = Station.objects.filter(pk__in=[station.station_id for station in stations])
        codes = dict(stored.values_list("pk", "code"))
        rows = [
            (codes[s.station_id], s.name, None, None, s.municipality_code)
            for s in stations
            if s.station_id in codes
        ]
        return csv_response([_STATION_HEADINGS, *rows], "stations.csv")


class TelegramSettingsForm(forms.ModelForm[TelegramSettings]):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name in {"folder", "feed_url"} & set(self.fields):
            self.fields[name].widget.attrs |= {"size": 70, "class": ""}
        if "folder" in self.fields:
            self.fields["folder"].widget.attrs["placeholder"] = TelegramSettings().folder_path


@admin.register(TelegramSettings)
class TelegramSettingsAdmin(SettingsAdmin):
    form = TelegramSettingsForm
    keeps_history = True
    change_form_template = "stations/telegram_settings.html"
    fields = ("folder", "feed_is_on", "feed_url", "feed_interval_s")

    def render_change_form(
        self, request: HttpRequest, context: Any, *args: Any, **kwargs: Any
    ) -> Any:
        chosen = TelegramSettings.current()
        standings = status.folder_standing(chosen), status.feed_standing(chosen)
        context |= {"title": _("Receiving telegrams"), "standings": list(filter(None, standings))}
        return super().render_change_form(request, context, *args, **kwargs)


@admin.register(IntakeNote)
class IntakeNoteAdmin(PagesAdmin):
    list_display = ("noted", "way", "file", "outcome")
    list_display_links = None
    list_filter = ("is_problem", "way")
    search_fields = ("subject",)
    fields = list_display

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    has_delete_permission = has_change_permission

    @admin.display(description=_("date"), ordering="noted_at")
    def noted(self, note: IntakeNote) -> str:
        return format_html(
            "<nobr>{}</nobr>", f"{timezone.localtime(note.noted_at):%Y-%m-%d %H:%M:%S}"
        )

    @admin.display(description=_("file or address"))
    def file(self, note: IntakeNote) -> str:
        return format_html('<span class="breakable">{}</span>', note.subject or "—")

    @admin.display(description=_("what happened"))
    def outcome(self, note: IntakeNote) -> str:
        text = in_my_language(note.text)
        if note.is_problem:
            mark = _("needs attention")
            return format_html(
                '<span class="badge status-failed">{}</span> {}', capfirst(mark), text
            )
        if not note.event_id:
            return text
        return format_html(
            '<a href="{}">{}</a>', TelegramEvent(pk=note.event_id).get_absolute_url(), text
        )
