"""Load and compute the sample. It never replaces anything that the office has stored."""

from contextlib import suppress
from typing import Any

from django.db import transaction
from django.utils import translation
from django.utils.translation import gettext as _

from core.console import say
from core.history import acting_as
from engine.messages import Refusal
from ground.models import GroundModel
from imports.models import Import
from scenarios.areas import default_name
from scenarios.comparison.calibrate import calibrate
from scenarios.drills.playing import add_sample_drill
from scenarios.models import Calibration, Fault, Run, Scenario
from scenarios.runs.compute import perform_run
from scenarios.runs.start import create_run
from scenarios.sample import biwa, land, people, study, tables
from stations.models import Earthquake, Station

_CALIBRATION = "京都府 2004年の3地震"
_DRILLS_FAULT = "F54"  # it shakes the towns that have the sample's people and buildings


def is_first_use() -> bool:
    return not (
        Import.objects.filter(status=Import.Status.DONE, dry_run=False).exists()
        or any(model.objects.exists() for model in (Fault, GroundModel, Station, Earthquake))
    )


def _scenario(**wanted: Any) -> Scenario:
    with translation.override("ja"):
        wanted["name"] = default_name(Scenario(**wanted))
    return Scenario.objects.filter(**wanted).first() or Scenario.objects.create(**wanted)


def _run(scenario: Scenario, ground: GroundModel) -> Run:
    run = scenario.runs.filter(status=Run.Status.DONE, snapshot__ground_id=ground.pk).first()
    if not run:
        say(_("Computing %(name)s…") % {"name": scenario.source()})
        # Only this run is tied to the sample: the scenario moves on to imported ground.
        scenario.ground = ground
        run = create_run(scenario)
        perform_run(run)
    return run


@acting_as("sample")
@transaction.atomic
def load_sample() -> list[Run]:
    """The sample's runs. Loading it again adds only what is missing."""
    ground = GroundModel.objects.filter(is_sample=True, mesh=land.MESH.name).order_by("pk").first()
    if not ground:
        say(_("Loading the sample: the towns of Hyogo, Kyoto and Shiga, on assumed ground…"))
        ground = land.load_land()
    tables.load_buildings()
    people.load_people_and_shelters(ground)
    of_faults = [
        _scenario(fault=fault, area_codes=[land.HYOGO], preset="standard")
        for fault in tables.load_faults()
    ]
    of_earthquakes = [
        _scenario(earthquake=earthquake, area_codes=[land.KYOTO], preset="kyoto")
        for earthquake in tables.load_observed()
    ]
    runs = [_run(scenario, ground) for scenario in (*of_faults, *of_earthquakes)]
    study.load_study(runs[: len(of_faults)])
    for run in runs:
        if run.source_code == _DRILLS_FAULT:
            add_sample_drill(run)
    if simple := biwa.load_biwa():
        runs.append(_run(simple, simple.ground or ground))
    compared = [
        r
        for r in runs
        if r.status == Run.Status.DONE and r.earthquake and r.earthquake.observations.exists()
    ]
    if compared and not Calibration.objects.filter(name=_CALIBRATION).exists():
        with suppress(Refusal):  # staff have since changed the scenarios or the observations
            Calibration.objects.create(name=_CALIBRATION, result=calibrate(compared)).runs.set(
                compared
            )
    return runs
