"""Freeze a scenario into a run."""

from typing import Any

from django.contrib.auth.models import User
from django.db import transaction

from core import jobs
from engine.mesh import MESHES
from engine.messages import Message as _
from engine.messages import Refusal
from engine.method import PRESETS
from ground.areas import check_area
from ground.models import GroundModel
from scenarios.damage.exposure import freeze_damage
from scenarios.labels import CUSTOM_METHOD
from scenarios.models import Fault, Run, Scenario
from scenarios.runs.correction import freeze_observations
from scenarios.runs.sources import freeze_source
from scenarios.waves.estimate import Estimate, estimate_snapshot
from scenarios.waves.snapshot import freeze_waves
from stations.models import Earthquake


def ground_for(scenario: Scenario) -> GroundModel:
    if ground := scenario.ground or GroundModel.objects.first():
        return ground
    raise Refusal(_("No ground model is loaded. Import surface ground data, or load the sample."))


def snapshot_of(
    scenario: Scenario, ground: GroundModel
) -> tuple[Fault | Earthquake | None, dict[str, Any]]:
    source, snapshot = freeze_source(scenario, ground)
    snapshot |= {
        "method": scenario.method().to_json(),
        "area": scenario.area().to_json(),
        "ground_id": ground.pk,
    }
    if scenario.is_detailed:
        snapshot["waves"] = freeze_waves(scenario)
        snapshot["source"]["mw"], snapshot["fault"]["mj"] = snapshot["waves"].pop("mw"), None
    if scenario.with_damage:
        snapshot["damage"] = freeze_damage(scenario, ground)
    if scenario.condition and scenario.earthquake:
        snapshot["observations"] = freeze_observations(scenario.earthquake, ground)
    return source, snapshot


@transaction.atomic
def estimate_scenario(scenario: Scenario) -> Estimate | None:
    """What the wave solver would need, if the scenario uses it."""
    ground = ground_for(scenario)
    check_area(scenario.area(), MESHES[scenario.mesh], ground)
    return estimate_snapshot(snapshot_of(scenario, ground)[1], scenario.mesh, ground)


@transaction.atomic
def create_run(scenario: Scenario, user: User | None = None, reason: str = "") -> Run:
    """A queued run that no worker knows of. Pass it to `perform_run`, or use `start_run`."""
    ground, method = ground_for(scenario), scenario.method()
    check_area(scenario.area(), MESHES[scenario.mesh], ground)
    source, snapshot = snapshot_of(scenario, ground)
    estimate_snapshot(snapshot, scenario.mesh, ground)  # which refuses what won't fit
    is_preset = scenario.is_detailed or method == PRESETS[scenario.preset]
    return Run.objects.create(
        scenario=scenario,
        scenario_name=scenario.name,
        reason=reason or scenario.purpose,
        source_code=source.code if source else Run.MAXIMUM,
        source_name=source.name if source else "",
        earthquake=scenario.earthquake,
        conditioned=scenario.condition,
        method=scenario.preset if is_preset else CUSTOM_METHOD,
        mesh=scenario.mesh,
        ground_name=ground.name,
        uses_sample=ground.is_sample,
        snapshot=snapshot,
        **Run.started_by(user),
    )


@transaction.atomic
def start_run(scenario: Scenario, user: User | None = None, reason: str = "") -> Run:
    """Create a run and hand it to the workers, in one transaction."""
    run = create_run(scenario, user, reason)
    jobs.enqueue(run)
    return run
