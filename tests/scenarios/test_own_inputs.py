"""A consequence's own inputs, choices and coefficients are frozen with its run."""

import io

import numpy as np
import pytest
from django.core.management import CommandError, call_command

from engine.totalling import Total
from imports.formats import values
from scenarios.consequences import registry
from scenarios.consequences.base import Consequence
from scenarios.consequences.coefficients import Coefficient, Mark
from scenarios.consequences.own_inputs import OwnInput, Reading
from scenarios.models import CoefficientSet, Fault, Run
from scenarios.options import SETTINGS, OneOf, Setting
from scenarios.quantities import Quantity
from scenarios.results.outcome import Outcome
from scenarios.results.quantities import quantities_of
from scenarios.runs.compute import perform_run
from scenarios.runs.rerun import changes_since, scenario_from
from scenarios.runs.start import create_run
from scenarios.runs.verify import examine
from tests.stored import compute, load_world

pytestmark = pytest.mark.django_db

TODAY = {}


class Wells(OwnInput):
    name, title = "wells", "Wells"

    def read(self, run, ground, cells, settings):
        in_cells = {"wells_in_cell": np.full(len(cells.keys), TODAY["in_cell"])}
        data = {"depth_m": TODAY["depth_m"], "level_m": -0.0}
        return Reading(cells=in_cells, data=data, labels={"name": TODAY["name"]})

    def stamp(self, run):
        return TODAY["depth_m"]


class DryWells(Consequence):
    name, key, title = "dry_wells", "dry-wells-1", "Dry wells"
    needs, inputs = ("intensity", "wells"), (Wells(),)
    settings = (Setting("edition", "edition", OneOf({"1996": "Old", "2017": "New"}), "2017"),)
    coefficients = (
        Coefficient("dry_per_m", "dry for each m", 2, values.Number(0, 9), "A book", Mark.CHECKED),
    )
    quantities = (Quantity(name="dry", label="Dry", total=Total.MAX),)

    def compute(self, run, cells, settings):
        each = settings["dry_per_m"] * cells.inputs["wells"]["data"]["depth_m"]
        return Outcome(cells={"dry": cells["wells_in_cell"] * each + int(settings["edition"])})


@pytest.fixture(autouse=True)
def declared():
    registry.register(DryWells())
    TODAY.update(in_cell=3, depth_m=5.0, name="East")
    load_world()
    yield
    del registry.CONSEQUENCES["dry-wells-1"], SETTINGS["edition"]


def dry(run):
    return quantities_of(run, name="dry")[0].totals[""]


def test_own_inputs_are_stored_and_only_what_decides_is_in_the_checksum():
    run = compute()
    assert dry(run) == 3 * 2 * 5 + 2017
    TODAY["name"] = "West"
    assert compute().input_checksum == run.input_checksum
    TODAY["in_cell"] = 4
    more = compute()
    TODAY["depth_m"] = 6.0
    assert len({each.input_checksum for each in (run, more, compute())}) == 3
    assert examine(run).verdict == "reproduced"
    assert changes_since(run, run.scenario) == ["Wells"]


def test_a_set_of_coefficients_is_frozen_and_restored():
    entry = {"value": 4, "source": "Our survey", "mark": "own"}
    own = CoefficientSet.objects.create(name="県の値", entries={"dry_per_m": entry})
    run = compute(settings={"coefficients": "県の値", "edition": "1996"})
    assert dry(run) == 3 * 4 * 5 + 1996
    assert scenario_from(run).settings["coefficients"] == "県の値"

    own.entries["dry_per_m"]["source"] = "Our survey, page 3"
    own.save()
    assert changes_since(run, run.scenario) == []
    own.entries["dry_per_m"]["value"] = 5
    own.save()
    assert changes_since(run, run.scenario) == ["Damage estimate"]
    assert examine(run).verdict == "reproduced"
    perform_run(again := create_run(scenario_from(run)))
    assert again.input_checksum == run.input_checksum


def test_a_choice_is_taken_by_the_form_the_command_and_the_api(staff):
    assert '<option value="2017" selected>New' in staff.get("/admin/scenarios/scenario/add/").text
    call_command("run_scenario", "--source", "T1", "--edition", "１９９６", stdout=io.StringIO())
    assert dry(Run.objects.get()) == 30 + 1996
    with pytest.raises(CommandError, match=r"--edition.*1996, 2017"):
        call_command("run_scenario", "--source", "T1", "--edition", "2002")
    body = {"name": "a", "fault": Fault.objects.get().pk, "settings": {"edition": 1996}}
    made = staff.post("/api/v1/scenarios/", body, "application/json").json()
    assert made["settings"] == {"edition": "1996"}
