"""The offer of a rupture to a great earthquake that has only a hypocentre."""

from typing import Any

from django import forms
from django.utils.translation import gettext as _

from ground.labels import EVENT_TYPE_LABELS
from scenarios.faults import ruptures
from scenarios.faults.probabilities import choice_label
from scenarios.models import Fault, Scenario
from stations.models import Earthquake

SCALED = "scaled"


class RuptureChoiceForm(forms.Form):
    """The stored faults that fit, then a plane scaled from the magnitude. The first is chosen."""

    def __init__(self, earthquake: Earthquake, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.earthquake = earthquake
        self.offered = self._choices()
        self.fields["shape"] = forms.ChoiceField(choices=self.offered)
        # The scenario to compute again, if the offer was made on a run's page.
        self.fields["scenario"] = forms.ModelChoiceField(
            Scenario.objects.filter(earthquake=earthquake), required=False
        )

    def _choices(self) -> list[tuple[str, str]]:
        away = _("%(fault)s | %(km).0f km from the hypocentre")
        stored = [
            (str(fault.pk), away % {"fault": choice_label(fault), "km": gap_km})
            for fault, gap_km in ruptures.fitting_faults(self.earthquake)
        ]
        source, _notes = ruptures.scaled_source(self.earthquake)
        [plane] = source.planes
        scaled = _(
            "A plane scaled from the magnitude: %(type)s, %(length).0f × %(width).0f km, "
            "assuming strike %(strike).0f° and dip %(dip).0f°"
        ) % {
            "type": EVENT_TYPE_LABELS[source.event_type],
            "length": plane.length_km,
            "width": plane.width_km,
            "strike": plane.strike_deg,
            "dip": plane.dip_deg,
        }
        return [*stored, (SCALED, scaled)]

    def save(self) -> Fault:
        """Make what was chosen the earthquake's rupture, and return it."""
        if self.cleaned_data["shape"] == SCALED:
            return ruptures.take_scaled_plane(self.earthquake)
        fault = Fault.objects.get(pk=self.cleaned_data["shape"])
        ruptures.set_rupture(self.earthquake, fault)
        return fault
