"""What staff have changed of an imported fault, as the history tells it."""

import re
from collections import defaultdict
from collections.abc import Iterable

from imports.models import Change
from scenarios.models import Fault

NAME, SOURCE = "name", "source"
UPGRADE_ACTOR = "upgrade"  # the migration that gave stored faults their Japanese names
_IMPORT_ACTOR = re.compile(r".* \(#\d+\)")  # see imports.storing.actor
_SOURCE_COLUMNS = {"mw", "event_type", "shape", "lat_deg", "lon_deg", "depth_km", "points"}


def edited_parts(faults: Iterable[Fault]) -> dict[int, set[str]]:
    """Return, by fault's id, which of NAME and SOURCE somebody changed after any import did."""
    edited: dict[int, set[str]] = defaultdict(set)
    changes = Change.objects.filter(
        subject_table=Fault._meta.db_table, subject_id__in=[fault.pk for fault in faults]
    )
    for change in changes.defer("before").order_by("pk").iterator():
        is_plane = change.table != change.subject_table
        parts = {SOURCE} if is_plane or _SOURCE_COLUMNS & change.after.keys() else set()
        if "name" in change.after:
            parts.add(NAME)
        if _IMPORT_ACTOR.fullmatch(change.changed_by):
            edited[change.subject_id] -= parts
        elif change.changed_by != UPGRADE_ACTOR:
            edited[change.subject_id] |= parts
    return edited
