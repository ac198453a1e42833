"""Freeze a scenario into a run."""

from django.contrib.auth.models import User
from django.db import transaction

from core import jobs
from engine.procedures import newest_keys
from ground.models import GroundModel
from scenarios.consequences.exposure import freeze_damage
from scenarios.consequences.registry import freeze_consequences
from scenarios.models import Run, Scenario
from scenarios.shaking.base import FrozenKind
from scenarios.shaking.registry import kind_of
from scenarios.snapshot import Snapshot
from scenarios.waves.estimate import Estimate, estimate_for


def ground_for(scenario: Scenario) -> GroundModel:
    """The ground model that a run of the scenario would take now."""
    return kind_of(scenario).ground_for(scenario)


def freeze(scenario: Scenario, ground: GroundModel) -> tuple[FrozenKind, Snapshot]:
    """The scenario's source and its whole snapshot, as they are now. Call it in a transaction."""
    source = kind_of(scenario).freeze(scenario, ground)
    return source, Snapshot(
        area=scenario.area(),
        ground_id=ground.pk,
        method=scenario.method(),
        procedures=newest_keys(),
        damage=freeze_damage(scenario, ground) if scenario.with_damage else None,
        consequences=freeze_consequences(scenario) if scenario.with_damage else {},
        **source.parts,
    )


@transaction.atomic
def estimate_scenario(scenario: Scenario) -> Estimate | None:
    """What the wave solver would need, if the scenario uses it."""
    ground = ground_for(scenario)
    kind_of(scenario).check_size(scenario, ground)
    _source, snapshot = freeze(scenario, ground)
    return estimate_for(snapshot, scenario.mesh, ground)


@transaction.atomic
def create_run(scenario: Scenario, user: User | None = None, reason: str = "") -> Run:
    """A queued run that no worker knows of. Pass it to `perform_run`, or use `start_run`."""
    kind, ground = kind_of(scenario), ground_for(scenario)
    kind.check_size(scenario, ground)
    source, snapshot = freeze(scenario, ground)
    kind.check_feasible(snapshot, scenario.mesh, ground)
    return Run.objects.create(
        scenario=scenario,
        scenario_name=scenario.name,
        reason=reason or scenario.purpose,
        kind=kind.name,
        source_code=source.code,
        source_name=source.name,
        earthquake=scenario.earthquake,
        conditioned=scenario.condition,
        method=kind.method_name(scenario),
        mesh=scenario.mesh,
        ground_name=ground.name,
        uses_sample=ground.is_sample,
        snapshot=snapshot.to_json(),
        **Run.started_by(user),
    )


@transaction.atomic
def start_run(scenario: Scenario, user: User | None = None, reason: str = "") -> Run:
    """Create a run and hand it to the workers, in one transaction."""
    run = create_run(scenario, user, reason)
    jobs.enqueue(run)
    return run
