"""Whether a fault's magnitude fits its size."""

from math import log10

from engine.messages import Message
from engine.messages import Message as _
from engine.sources import Source

# Mw is near log10(area in km²) + 4 for a stress drop of about 3 MPa. Every fault of J-SHIS lies
# within this much of that, so a larger gap is most likely a misprint or a wrong unit.
_SLACK = 0.8


def magnitude_misfit(source: Source) -> Message | None:
    """Return a warning if Mw is far from what the planes' area suggests."""
    if not source.planes:
        return None
    area_km2 = sum(plane.area_km2 for plane in source.planes)
    usual_mw = log10(area_km2) + 4
    if abs(source.mw - usual_mw) <= _SLACK:
        return None
    return _(
        "Mw %(mw)s does not fit a fault of %(area)s km², whose magnitude would be about "
        "%(usual)s. Check the magnitude, the length and the width.",
        mw=f"{source.mw:.3g}",
        area=f"{area_km2:,.1f}".removesuffix(".0"),
        usual=f"{usual_mw:.1f}",
    )
