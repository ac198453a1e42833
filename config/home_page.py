"""What the home page shows: recent runs, and the next thing to do."""

from dataclasses import dataclass
from typing import Any

from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext as _

from config.backups.page import storage_warnings
from core.jobs import worker_is_alive
from ground.models import GroundModel, Municipality
from imports.misreading_admin import open_misreadings
from imports.registry import upload_url
from scenarios.models import Fault, Run


@dataclass(frozen=True)
class Step:
    title: str
    text: str
    done: bool
    action: str
    url: str
    permission: str


def _steps() -> list[Step]:
    return [
        Step(
            _("Load the ground"),
            _("Surface ground (AVS30) from J-SHIS decides how much each cell amplifies shaking."),
            GroundModel.objects.filter(is_sample=False).exists(),
            _("Import ground data"),
            upload_url("ground"),
            "imports.add_import",
        ),
        Step(
            _("Load the boundaries"),
            _("MLIT's administrative boundaries assign each cell to its municipality."),
            Municipality.objects.filter(is_sample=False).exists(),
            _("Import boundaries"),
            upload_url("municipalities"),
            "imports.add_import",
        ),
        Step(
            _("Register a fault"),
            _("Enter a fault on the map, or import J-SHIS's faults or a table of your own."),
            Fault.objects.exists(),
            _("Enter a fault"),
            reverse("admin:scenarios_fault_add"),
            "scenarios.add_fault",
        ),
        Step(
            _("Run a scenario"),
            _("Pick a fault and an area to get the intensity map and the municipality table."),
            Run.objects.filter(status=Run.Status.DONE, uses_sample=False).exists(),
            _("Make a scenario"),
            reverse("admin:scenarios_scenario_add"),
            "scenarios.add_scenario",
        ),
    ]


def home_context(request: HttpRequest) -> dict[str, Any]:
    steps = _steps()
    may_view = request.user.has_perm("scenarios.view_run")
    return {
        "worker_is_alive": worker_is_alive(),
        "storage_warnings": storage_warnings(),
        "misread_imports": open_misreadings(request),
        "steps": steps,
        "next_step": next((step for step in steps if not step.done), None),
        "recent_runs": Run.objects.brief().filter(archived=False)[:10] if may_view else None,
    }
