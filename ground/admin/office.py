"""The office's settings."""

from typing import Any

from django import forms
from django.contrib import admin, messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, reverse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from core.pages import SettingsAdmin, require
from ground.areas import parse_codes
from ground.models import Office
from ground.prefectures import PREFECTURE_CODES, prefecture_name
from imports.fields import ParsedField


def prefecture_choices() -> list[tuple[str, str]]:
    return [("", "—"), *((code, prefecture_name(code)) for code in PREFECTURE_CODES)]


class OfficeForm(forms.ModelForm[Office]):
    prefecture = forms.ChoiceField(
        label=_("prefecture"), choices=prefecture_choices, required=False
    )
    other_codes = ParsedField(
        parse_codes,
        size=40,
        label=_("Codes of further areas"),
        required=False,
        help_text=_(
            "Other prefectures or single municipalities, such as 38, 36201. "
            "A city's office leaves the prefecture blank and gives its own code here."
        ),
    )

    class Meta:
        model = Office
        fields = ("name", "prefecture", "other_codes", "threshold")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        codes = self.instance.area_codes
        prefecture = next((code for code in codes if len(code) == 2), "")
        others = ", ".join(code for code in codes if code != prefecture)
        self.initial = {**self.initial, "prefecture": prefecture, "other_codes": others}

    def save(self, commit: bool = True) -> Office:
        codes = {self.cleaned_data["prefecture"], *(self.cleaned_data["other_codes"] or ())}
        self.instance.area_codes = sorted(codes - {""})
        return super().save(commit)


@admin.register(Office)
class OfficeAdmin(SettingsAdmin):
    form = OfficeForm
    keeps_history = True

    def get_urls(self) -> list[URLPattern]:
        return [
            self.route("prefecture/", require_POST(self.prefecture_view), "prefecture"),
            *super().get_urls(),
        ]

    def prefecture_view(self, request: HttpRequest) -> HttpResponse:
        """Make the prefecture that was chosen on the home page the office's area."""
        require(request, "ground.change_office")
        if (code := request.POST.get("prefecture")) in PREFECTURE_CODES:
            office = Office.current()
            office.area_codes = [str(code)]
            office.save()
        else:
            messages.error(request, _("Choose a prefecture."))
        return redirect(reverse("admin:index", query={"setup": "open"}))
