"""Choose earthquakes on a map, and make a study of them or add them to one."""

from typing import Any

from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern
from django.utils.translation import gettext as _

from core.language import translate
from core.pages import PagesAdmin, require
from core.rounding import in_words, rule_note
from engine.cabinet_office import BENEATH
from engine.messages import Refusal
from ground.models import Office
from ground.office_area import check_boundaries
from scenarios.areas import current_names, describe_area
from scenarios.consequences.exposure import chosen_data
from scenarios.forms.earthquake_choice import EarthquakeChoiceForm
from scenarios.models import Scenario
from scenarios.models.study import Study
from scenarios.pages import earthquake_choice
from scenarios.runs.screening import Screening
from scenarios.runs.start import ground_for
from scenarios.studies.making import add_beneath, add_faults, create_study, default_name
from scenarios.studies.running import start_edition

_NOTABLE_SHARE = 0.01  # the coast always has a few cells that the ground model lacks


def _screening(study: Study | None) -> Screening:
    """The study's area and data; or the office's area with the newest data."""
    if study:
        scenario = Scenario(**study.shared_values())
    else:
        check_boundaries(office := Office.current())
        scenario = Scenario(area_codes=office.area_codes)
    ground = ground_for(scenario)
    return Screening(scenario.area(), ground, chosen_data(scenario, ground)[0])


def _keys_in(study: Study | None) -> set[str]:
    """The keys of the candidates that a study already has."""
    if not study:
        return set()
    scenarios = Scenario.objects.filter(study_member__study=study)
    keys = {str(pk) for pk in scenarios.values_list("fault", flat=True) if pk}
    has_beneath = scenarios.filter(beneath=True, faults=None, within_km=None).exists()
    return keys | {BENEATH} if has_beneath else keys


def _listing(chosen: dict[str, Any]) -> dict[str, Any]:
    screening, shown = _screening(chosen["study"]), chosen["show"]
    area, cover = screening.area, screening.cover()
    ids = {fault.pk for fault in chosen["faults"]}
    listed = earthquake_choice.candidates(screening, chosen["within"], ids | {shown and shown.pk})
    bases = (each.probability["basis"] for each in listed if each.probability)
    return {
        "screening": screening,
        "cover": cover,
        "lacks_ground": cover.share_without_ground > _NOTABLE_SHARE,
        "percent_without_ground": f"{cover.share_without_ground:.0%}",
        "all_people": in_words(cover.people, "people"),
        "rounding_note": rule_note(),
        "area_name": describe_area(area, current_names(area), most=3),
        "default_name": default_name(area.codes),
        "candidates": listed,
        "checked": {*map(str, ids), *([BENEATH] if chosen["beneath"] else [])},
        "in_study": _keys_in(chosen["study"]),
        "probability_bases": sorted(set(bases)),
        "great_mw": earthquake_choice.GREAT_MW,
        "great_reach_km": earthquake_choice.GREAT_REACH_FACTOR * chosen["within"],
        "map": earthquake_choice.choice_map(area.codes, listed) | {"show": shown and str(shown.pk)},
    }


class EarthquakeChoicePage(PagesAdmin):
    def get_urls(self) -> list[URLPattern]:
        return [self.route("choose/", self.choose_view, "choose"), *super().get_urls()]

    @transaction.atomic
    def _take(self, request: HttpRequest, chosen: dict[str, Any]) -> HttpResponse:
        """Put the chosen earthquakes in a study, and go to it."""
        if study := chosen["study"]:
            add_faults(study, chosen["faults"])
            if chosen["beneath"]:
                add_beneath(study)
        else:
            study = create_study(chosen["name"] or "", chosen["faults"], beneath=chosen["beneath"])
        if request.POST.get("step") != "run":
            return redirect(study)
        require(request, "scenarios.add_edition")
        return redirect(start_edition(study, self.user(request)))

    def choose_view(self, request: HttpRequest) -> HttpResponse:
        form = EarthquakeChoiceForm(request.POST if request.method == "POST" else request.GET)
        chosen = form.chosen()
        if request.method == "POST":
            require(request, "scenarios.change_study" if chosen["study"] else "scenarios.add_study")
        if not (chosen["study"] or Office.current().is_set):
            messages.warning(request, _("Choose the office's prefecture first."))
            return redirect("admin:index")
        for errors in form.errors.values():
            messages.error(request, str(errors[0]))
        if request.method == "POST" and not form.errors:
            if chosen["faults"] or chosen["beneath"]:
                with self.explaining(request):
                    return self._take(request, chosen)
            else:
                messages.error(request, _("Choose at least one earthquake."))
        try:
            listing = _listing(chosen)
        except Refusal as refusal:
            listing = {"refusal": translate(refusal.message)}
        return self.page(
            request,
            "scenarios/earthquake_choice.html",
            title=_("Choose earthquakes on the map"),
            chosen=chosen,
            reaches_km=earthquake_choice.REACHES_KM,
            **listing,
        )
