"""The warning that a great earthquake has only a hypocentre, with the offer of a rupture."""

from typing import Any

from django import template

from scenarios.faults import ruptures
from scenarios.forms.rupture import RuptureChoiceForm
from scenarios.models import Run
from stations.models import Earthquake

register = template.Library()


def _offer(context: Any, earthquake_id: int | None) -> dict[str, Any]:
    """Return what the offer shows, or nothing if the earthquake needs no rupture."""
    # Read afresh: after a failed save, a form's earthquake holds half-valid values.
    earthquake = Earthquake.objects.filter(pk=earthquake_id or 0).first()
    if not (earthquake and ruptures.lacks_rupture(earthquake)):
        return {}
    may_take = context["request"].user.has_perms(ruptures.PERMISSIONS)
    return {
        "earthquake": earthquake,
        "offered": RuptureChoiceForm(earthquake).offered if may_take else [],
    }


@register.inclusion_tag("scenarios/rupture_offer.html", takes_context=True)
def earthquake_rupture_offer(context: Any, earthquake_id: int | None) -> dict[str, Any]:
    return _offer(context, earthquake_id)


@register.inclusion_tag("scenarios/rupture_offer.html", takes_context=True)
def run_rupture_offer(context: Any, run: Run) -> dict[str, Any]:
    if not run.earthquake_id:  # before its snapshot is read, which may be large
        return {}
    frozen = run.frozen
    if not (
        frozen.earthquake and ruptures.is_great_point(run.frozen_source(), frozen.origin["mj"])
    ):
        return {}
    may_compute = context["request"].user.has_perm("scenarios.add_run")
    is_same = may_compute and run.scenario.earthquake_id == run.earthquake_id
    scenario_id = run.scenario_id if is_same else None
    return _offer(context, run.earthquake_id) | {"run": run, "scenario_id": scenario_id}
