"""The choices made on the map of earthquakes."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from imports.fields import ParsedField
from imports.formats import values
from scenarios.models import Fault
from scenarios.models.study import Study
from scenarios.pages.earthquake_choice import REACHES_KM, USUAL_REACH_KM


class EarthquakeChoiceForm(forms.Form):
    """Every field may also come in the page's address, which then opens with it."""

    faults = forms.ModelMultipleChoiceField(Fault.objects.defer("points"), required=False)
    beneath = forms.BooleanField(required=False)
    name = ParsedField(values.name, size=34, required=False, label=_("name of the study"))
    within = forms.TypedChoiceField(
        label=_("Faults within"),
        choices=[(km, f"{km} km") for km in REACHES_KM],
        coerce=int,
        required=False,
    )
    study = forms.ModelChoiceField(Study.objects.all(), required=False)  # to add them to
    show = forms.ModelChoiceField(Fault.objects.only("pk"), required=False)  # to point out

    def chosen(self) -> dict[str, Any]:
        """The valid values, with every other as if it had been left out."""
        self.is_valid()
        blank = {"faults": (), "beneath": False, "name": None, "study": None, "show": None}
        return (
            blank
            | self.cleaned_data
            | {"within": self.cleaned_data.get("within") or USUAL_REACH_KM}
        )
