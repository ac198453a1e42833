from typing import Any, ClassVar

from django import forms
from django.http import QueryDict
from django.template.loader import render_to_string
from django.utils.translation import gettext_lazy as _

from core.language import translate
from engine.messages import Refusal
from engine.waves.characterised import subfault_counts
from engine.waves.placing import COUNTS
from imports.fields import parsed_field
from imports.formats import values
from scenarios.models import SourceCase
from scenarios.waves.inputs import M0_NM, parse_asperities, parse_hypocentre
from scenarios.waves.sheet import parameter_sheet

_DECISIVE = ("fault", "moment", "m0_nm", "long_fault", "rake_deg", "asperities", "hypocentre")


class CaseForm(forms.ModelForm[SourceCase]):
    m0_nm = parsed_field(SourceCase, "m0_nm", M0_NM, size=12)
    rake_deg = parsed_field(SourceCase, "rake_deg", values.RAKE_DEG)

    class Meta:
        model = SourceCase
        fields = ("name", *_DECISIVE, "notes")
        widgets: ClassVar = {
            "asperities": forms.HiddenInput,
            "hypocentre": forms.HiddenInput,
            "long_fault": forms.Select(
                choices=[("", _("Above 1,800 km²")), (True, _("Yes")), (False, _("No"))]
            ),
        }

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if data.get("moment") != SourceCase.Moment.STATED:  # hidden
            self.errors.pop("m0_nm", None)
            data["m0_nm"] = None
        try:
            data["asperities"] = parse_asperities(data.get("asperities"))
            data["hypocentre"] = parse_hypocentre(data.get("hypocentre"))
            self.case = None
            if data.keys() >= set(_DECISIVE):
                self.case = SourceCase(**{name: data[name] for name in _DECISIVE})
                source = self.case.source()
                source.check()
                data |= SourceCase.placement(source)
        except Refusal as refusal:
            self.add_error(None, translate(refusal.message))
        return data


def preview(typed: QueryDict) -> dict[str, Any]:
    """The picture and the sheet for a form as it is being filled in."""
    form = CaseForm(typed)
    form.full_clean()
    if not (case := getattr(form, "case", None)):
        problems = [
            text for name in (*_DECISIVE[1:], "__all__") for text in form.errors.get(name, ())
        ]
        return {"problem": " ".join(map(str, problems))}
    answer: dict[str, Any] = {}
    try:
        count = next((count for count in COUNTS if str(count) == typed.get("count")), None)
        source = case.source(count)
        answer = SourceCase.placement(source) | {
            "planes": [
                {
                    "size_km": (p.length_km, p.width_km),
                    "cells": subfault_counts(p),
                    "strike_deg": p.strike_deg % 360,
                }
                for p in source.planes
            ]
        }
        source.check()
        sheet = render_to_string(
            "scenarios/parameter_sheet.html", {"sheet": parameter_sheet(source)}
        )
        return answer | {"sheet": sheet}
    except Refusal as refusal:
        return answer | {"problem": translate(refusal.message)}
