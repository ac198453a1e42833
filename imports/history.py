"""The history of changes, in words."""

from typing import Any

from django.apps import apps
from django.db.models import Field, Model
from django.utils import timezone
from django.utils.dateparse import parse_datetime
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from imports.models import Change

_LONGEST_VALUE = 400
# For columns that no form shows, and for the keys inside a value. A model adds HISTORY_WORDS.
_WORDS = {
    "digest": gettext_lazy("Checksum (SHA-256)"),
    "lat_deg": gettext_lazy("latitude"),
    "lon_deg": gettext_lazy("longitude"),
    "name": gettext_lazy("name"),
    "origin_id": gettext_lazy("import"),
}


def model_of(table: str) -> type[Model] | None:
    models = apps.get_models(include_auto_created=True)
    return next((model for model in models if model._meta.db_table == table), None)


def _flat(value: Any, words: dict[str, Any]) -> str:
    if isinstance(value, dict):
        pairs = (f"{words.get(key, key)} {_flat(item, words)}" for key, item in value.items())
        return f"({', '.join(pairs)})" if value else "—"
    if isinstance(value, list):
        return ", ".join(str(words.get(str(item)) or _flat(item, words)) for item in value)
    return str(value)


def _shown(field: "Field[Any, Any] | None", value: Any, words: dict[str, Any]) -> str:
    if value in (None, "", [], {}):
        return "—"
    if isinstance(value, bool):
        return _("Yes") if value else _("No")
    if field and isinstance(related := field.related_model, type):
        return f"#{value} {related._default_manager.filter(pk=value).first() or ''}".strip()
    if field and field.get_internal_type() == "DateTimeField":
        return f"{timezone.localtime(parse_datetime(value)):%Y-%m-%d %H:%M:%S}"
    if field and field.choices and isinstance(value, str):
        return str(dict(field.flatchoices).get(value, value))
    text = _flat(value, words)
    return text if len(text) <= _LONGEST_VALUE else text[:_LONGEST_VALUE] + "…"


def describe(change: Change) -> list[tuple[str, str, str]]:
    """Each value that changed: its label, what it was, and what it became."""
    model = model_of(change.table)
    fields = {field.column: field for field in model._meta.concrete_fields} if model else {}
    part = (
        ""
        if change.table == change.subject_table or not model
        else f"{capfirst(model._meta.verbose_name)}: "
    )
    words, lines = _WORDS | getattr(model, "HISTORY_WORDS", {}), []
    for column in dict.fromkeys([*fields, *change.before, *change.after]):
        before, after = (
            _shown(fields.get(column), side.get(column), words)
            for side in (change.before, change.after)
        )
        if change.before.get(column) != change.after.get(column) and (before, after) != ("—", "—"):
            # Django names a field that has no label after its identifier, in a plain str.
            own = fields[column].verbose_name if column in fields else column
            label = capfirst(words.get(column, own) if isinstance(own, str) else own)
            lines.append((f"{part}{label}", before, after))
    return lines
