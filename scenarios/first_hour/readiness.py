"""Keep a worker ready, so that its first report is as quick as any other.

An earthquake may come months after the worker started, and be its first job. So it computes a
made-up one in the office's area beforehand, and stores nothing of it. That loads and compiles the
code, and puts the area's cells in the cache.
"""

import logging
import threading
from contextlib import AbstractContextManager, suppress
from importlib import import_module
from typing import Any

from django.db import connection
from django.utils import timezone

from core import jobs
from core.background import in_background
from engine.messages import Refusal
from engine.procedures import newest_keys
from engine.sources import EventType, Point, Source
from ground.areas import outline_of
from ground.models import GroundModel, Office
from scenarios.consequences.exposure import freeze_damage
from scenarios.consequences.registry import freeze_consequences
from scenarios.first_hour.conditions import fill_scenario
from scenarios.models import Run, Scenario
from scenarios.models.first_hour import FirstHourReport
from scenarios.models.scenario import EARTHQUAKE
from scenarios.runs.evaluate import evaluate
from scenarios.runs.inputs import read_todays_data
from scenarios.shaking.registry import SHAKING_KINDS
from scenarios.snapshot import FrozenSource, Snapshot

_LOOK_AGAIN_S = 5
_GRACE_S = 3

logger = logging.getLogger(__name__)


def rehearse(office: Office) -> None:
    """Compute an earthquake beneath the area, and drop the result. It may refuse, as a run may."""
    scenario = Scenario()
    fill_scenario(scenario, office.area(), timezone.now(), None)
    ground = SHAKING_KINDS[EARTHQUAKE].ground_for(scenario)
    middle = outline_of(office.area(), ground).centroid
    source = Source(7, EventType.INTRAPLATE, points=(Point(middle.y, middle.x, 60),))
    snapshot = Snapshot(
        area=office.area(),
        ground_id=ground.pk,
        method=scenario.method(),
        procedures=newest_keys(),
        origin={"mj": None, "notes": "", "files": []},
        damage=freeze_damage(scenario, ground),
        consequences=freeze_consequences(scenario),
        source=FrozenSource(source.to_json()),
    )
    run = Run(kind=EARTHQUAKE, mesh=scenario.mesh, snapshot=snapshot.to_json())
    data = read_todays_data(run)
    run.provenance = data.provenance
    evaluate(run, data.inputs, lambda _share: None)


def _rehearse_if_changed(last: Any) -> Any:
    """Rehearse unless the area and the ground are as they last were, and return those."""
    office = Office.current()
    if not office.is_set:
        return last
    now = office.area_codes, GroundModel.objects.values_list("pk", "revision").first()
    if now == last or FirstHourReport.objects.filter(status__in=Run.UNFINISHED).exists():
        return last
    import_module("scenarios.first_hour.computing")
    with suppress(Refusal):  # a report will say what is missing
        rehearse(office)
    return now


def _keep_ready(ended: threading.Event) -> None:
    last = None
    while not jobs.ending.is_set():
        try:
            last = _rehearse_if_changed(last)
        except Exception as error:
            logger.warning("Preparing for first-hour reports failed: %r", error)
            connection.close()  # the database may have restarted
            ended.wait(10 * _LOOK_AGAIN_S)
        if ended.wait(_LOOK_AGAIN_S):
            break
    connection.close()


def kept_ready() -> AbstractContextManager[None]:
    """Meanwhile, rehearse whenever the office's area or the ground has changed."""
    return in_background(_keep_ready, _GRACE_S)
