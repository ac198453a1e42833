"""What a run of a real earthquake says if the shape of its source is not known."""

from collections.abc import Iterator

from engine.explanation import Caution
from engine.messages import Message as _
from scenarios.faults.ruptures import is_great_point
from scenarios.models import Run


def rupture_warnings(run: Run) -> Iterator[Caution]:
    if is_great_point(run.frozen_source(), run.frozen.origin["mj"]):
        yield Caution(
            "point_source",
            _(
                "This great earthquake was computed as a point source, from its hypocentre alone, "
                "so the shaking may be several times too weak. Give it a rupture on the "
                "earthquake's page, or import one, and compute again."
            ),
        )
    if run.frozen.earthquake and run.frozen.earthquake.get("rupture_is_scaled"):
        yield Caution(
            "scaled_rupture",
            _(
                "The rupture is a plane scaled from the magnitude, and its position and direction "
                "are assumed. Near it the shaking may be far off. Import a published rupture once "
                "there is one."
            ),
        )
