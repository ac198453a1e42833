"""The form of the office's own curves, whose rows follow the eras that staff enter."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from django import forms
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from engine.damage.curves import CurveSet
from engine.damage.eras import NONWOOD, WOOD, BuildingClass, classes_between
from engine.messages import Message, Refusal
from ground.labels import building_label
from imports.fields import ParsedField, parsed_field
from imports.formats import values
from scenarios.models import CollapseCurves

YEAR_FIELDS = {WOOD: "wood_years", NONWOOD: "nonwood_years"}
_MOST_ERAS = 12
_INTENSITY, _MEDIAN, _SPREAD = values.Number(0, 10), values.Number(3, 12), values.Number(0.01, 3)


def _years(text: str) -> list[int]:
    parts = re.split(r"[,、\s]+", values.tidy(text).strip(",、 "))
    if len(parts) >= _MOST_ERAS:
        raise Refusal(
            Message(gettext_noop("A structure may have %(limit)s eras."), limit=_MOST_ERAS)
        )
    return sorted({values.Whole(1900, 2100)(part) for part in parts})


def classes_typed(typed: Mapping[str, Any], start: CurveSet) -> tuple[str, ...]:
    """The classes that a submitted form asks for. Unreadable years leave a structure as it was."""
    classes: list[str] = []
    for structure, field in YEAR_FIELDS.items():
        own: Sequence[str] = [name for name in start.classes if name.startswith(structure)]
        if field in typed:
            with suppress(Refusal):
                text = values.strip(typed[field])
                own = classes_between(structure, _years(text) if text else ())
        classes += own
    return tuple(classes)


def row_of(class_name: str) -> tuple[str, ...]:
    """The fields of a class: λ and ζ of total collapse, and then of total or half."""
    return tuple(
        f"{kind}{part}_{class_name}" for kind in ("", "half_") for part in ("median", "spread")
    )


class CurvesForm(forms.ModelForm[CollapseCurves]):
    classes: tuple[str, ...] = ()  # see curves_form

    zero_below = parsed_field(CollapseCurves, "zero_below", _INTENSITY)
    half_zero_below = parsed_field(CollapseCurves, "half_zero_below", _INTENSITY)
    frozen_above = parsed_field(CollapseCurves, "frozen_above", _INTENSITY)

    class Meta:
        model = CollapseCurves
        fields = ("name", "notes", "zero_below", "half_zero_below", "frozen_above")

    def clean_half_zero_below(self) -> float:
        typed = self.cleaned_data["half_zero_below"]
        return CollapseCurves().half_zero_below if typed is None else typed

    def clean(self) -> dict[str, Any]:
        data, rows = self.cleaned_data, list(map(row_of, self.classes))
        of_half = [name for row in rows for name in row[2:]]
        has_half = any(data.get(name) is not None for name in of_half)
        for name in of_half if has_half else ():
            if name in data and data[name] is None:
                self.add_error(name, _("Give half collapse for every class, or for none."))
        if self.errors:
            return data
        if data["frozen_above"] < data["zero_below"]:
            self.add_error("frozen_above", _("This must not be below the other limit."))
        for median, _spread, half_median, _half_spread in rows if has_half else ():
            if data[half_median] > data[median]:
                self.add_error(half_median, _("This must not be above the λ of total collapse."))
        self.instance.classes = list(self.classes)
        self.instance.curves = [[data[name] for name in row[:2]] for row in rows]
        self.instance.half_curves = [[data[name] for name in row[2:]] for row in rows if has_half]
        return data


def curves_form(classes: tuple[str, ...], start: CurveSet) -> type[CurvesForm]:
    """The form with a row for each class. It shows the curves of `start`."""
    fields: dict[str, forms.Field] = {}
    labels = {WOOD: _("New wooden eras begin in"), NONWOOD: _("New non-wooden eras begin in")}
    for structure, name in YEAR_FIELDS.items():
        eras = (BuildingClass.parse(each) for each in start.classes if each.startswith(structure))
        fields[name] = ParsedField(
            _years,
            size=40,
            label=labels[structure],
            required=False,
            initial=", ".join(str(era.first_year) for era in eras if era.first_year),
            help_text=_("Years, such as 1960, 1981. After a change, save to get the new rows."),
        )
    either = start.total_or_half or [(None, None)] * len(start.classes)
    curves = {c: (*t, *e) for c, t, e in zip(start.classes, start.total, either, strict=True)}
    for name in classes:
        columns = (
            (_MEDIAN, f"{building_label(name)} λ", True),
            (_SPREAD, "ζ", True),
            (_MEDIAN, format_lazy("{} λ", _("Total or half collapse")), False),
            (_SPREAD, "ζ", False),
        )
        for field, (parse, label, required), initial in zip(
            row_of(name), columns, curves.get(name, [None] * 4), strict=True
        ):
            fields[field] = ParsedField(
                parse, size=5, label=label, required=required, initial=initial
            )
    return type(CurvesForm.__name__, (CurvesForm,), {"classes": classes, **fields})
