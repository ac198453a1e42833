"""Which inputs of a finished run were read wrongly, and have since been corrected or found so."""

from django.db.models import Model, Q

from ground.models import Borehole, GroundModel, VelocityModel
from imports.models import Misreading
from scenarios.models import Run
from stations.models import Observation


def _about(model: type[Model], ids: object) -> Q:
    return Q(subject_table=model._meta.db_table, subject_id__in=ids)


def misread_inputs(run: Run) -> list[Misreading]:
    """The misreadings that were in the run's inputs when it was computed."""
    if not (run.extent and Misreading.objects.exists()):  # an unfinished run has no extent
        return []
    used = Q(pk__in=[])
    if run.frozen.waves:
        used |= _about(VelocityModel, [run.frozen.waves["model"]["id"]])
    if run.earthquake_id:
        used |= _about(
            Observation, Observation.objects.filter(earthquake=run.earthquake_id).values("pk")
        )
    still_wrong = Q(corrected_at=None) | Q(corrected_at__gt=run.created_at)
    found = list(
        Misreading.objects.filter(used & still_wrong, origin__created_at__lt=run.created_at)
    )
    if run.provenance["ground"]["derivation"]:
        # An edition keeps a borehole's value until it is derived again: go by what it cites.
        west, south, east, north = run.extent.extent
        holes = Borehole.objects.filter(lat_deg__range=(south, north), lon_deg__range=(west, east))
        ground = GroundModel.objects.filter(pk=run.frozen.ground_id)
        cited = Q(origin__in=ground.values("imports"))
        if not ground.exists():
            cited = still_wrong & Q(
                origin__files__kept__in=[f["sha256"] for f in run.provenance["ground"]["files"]]
            )
        found += Misreading.objects.filter(_about(Borehole, holes.values("pk")) & cited).distinct()
    return found
