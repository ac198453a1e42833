"""Values typed into forms, addresses and commands, taken by the same rules as files."""

from collections.abc import Callable
from datetime import datetime
from typing import Any

from django import forms
from django.core.management import CommandError
from django.db.models import Model
from django.http import HttpRequest
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from core.language import translate
from engine.messages import Refusal
from imports.formats import values


class ParsedField(forms.CharField):
    """A text box read by one of the parsers in imports/formats/values.py."""

    def __init__(self, parse: Callable[[str], Any], *, size: int = 10, **kwargs: Any) -> None:
        super().__init__(widget=forms.TextInput({"size": size, "autocomplete": "off"}), **kwargs)
        self.parse = parse

    def prepare_value(self, value: Any) -> Any:
        if isinstance(value, datetime):
            return timezone.localtime(value).replace(tzinfo=None).isoformat(" ")
        return str(value).removesuffix(".0") if isinstance(value, float) else value

    def to_python(self, value: Any) -> Any:
        text = values.strip(super().to_python(value) or "")
        try:
            return self.parse(text) if text else None
        except Refusal as refusal:
            raise forms.ValidationError(translate(refusal.message)) from None


def parsed_field(
    model: type[Model], name: str, parse: Callable[[str], Any], size: int = 7
) -> ParsedField:
    field: Any = model._meta.get_field(name)
    return ParsedField(
        parse,
        size=size,
        label=capfirst(field.verbose_name),
        help_text=field.help_text,
        initial=field.get_default() if field.has_default() else None,
        required=not field.blank,
    )


def check_form_position(form: forms.BaseForm) -> None:
    lat_deg, lon_deg = form.cleaned_data.get("lat_deg"), form.cleaned_data.get("lon_deg")
    if lat_deg is not None and lon_deg is not None:
        try:
            values.check_position(lat_deg, lon_deg)
        except Refusal as refusal:
            form.add_error("lat_deg", translate(refusal.message))


class FilesField(forms.FileField):
    class Widget(forms.FileInput):
        allow_multiple_selected = True

    widget = Widget

    def clean(self, data: Any, initial: Any = None) -> list[Any]:
        clean_one = super().clean
        return [clean_one(file, initial) for file in data or [None]]


def position_in(request: HttpRequest, lat: str = "lat", lon: str = "lon") -> tuple[float, float]:
    """A position in the query string; raises Refusal if it is none near Japan."""
    position = values.degrees(request.GET.get(lat, "")), values.degrees(request.GET.get(lon, ""))
    values.check_position(*position)
    return position


def named(model: Any, name: str, **among: Any) -> Any:
    """The row that an option names."""
    rows = model.objects.filter(**among)
    if row := rows.filter(name=values.name(name)).first():
        return row
    raise CommandError(
        _("No %(kind)s is named “%(name)s”. These are loaded: %(names)s")
        % {
            "kind": model._meta.verbose_name,
            "name": name,
            "names": ", ".join(rows.values_list("name", flat=True)) or "—",
        }
    )
