"""The small maps that set a study's earthquakes side by side."""

from functools import partial
from typing import TYPE_CHECKING

from django.utils.translation import get_language

from core.cache import cached
from core.charts import png
from scenarios.exports.map_views import Outlines, frames_of
from scenarios.exports.picture import draw_frames, draw_layer
from scenarios.models import Run

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_WIDTH_IN, _HEIGHT_IN = 3.0, 2.5


def _draw(run: Run, figure: "Figure") -> None:
    outlines = Outlines.of(run)
    draw_frames(
        figure,
        (0.01, 0.01, _WIDTH_IN - 0.02, _HEIGHT_IN - 0.02),
        frames_of(run, outlines, _WIDTH_IN / _HEIGHT_IN),
        lambda axes, view, names: draw_layer(axes, run, view, outlines=outlines, names=names),
        names=False,
    )


def small_map_png(run: Run) -> bytes:
    """A run's intensity. Its view depends only on the area, so a study's are at one scale."""
    make = partial(png, partial(_draw, run), (_WIDTH_IN, _HEIGHT_IN))
    return cached(("small map", run.identity, get_language()), make)
