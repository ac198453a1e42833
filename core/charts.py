"""Charts as PNG, in a font that has Japanese."""

import io
import threading
from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING, Any

from django.http import HttpResponse

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Draw = Callable[["Figure"], None]

BLUE, ORANGE, GREY = "#2f5d8a", "#c8500a", "#777777"
DPI = 170

_drawing = threading.Lock()  # matplotlib's font cache is not safe across threads


@cache
def _set_style() -> None:
    import matplotlib
    import matplotlib_fontja

    matplotlib_fontja.japanize()
    matplotlib.rcParams.update(
        {
            "text.parse_math": False,  # a $ in a name is a dollar sign
            "font.size": 10,
            "axes.grid": True,
            "axes.axisbelow": True,
            "grid.color": "#e2e2e2",
            "legend.fontsize": 8.5,
        }
    )


def png(draw: Draw, size_in: tuple[float, float], dpi: float = DPI) -> bytes:
    from matplotlib.figure import Figure

    with _drawing:
        _set_style()
        figure = Figure(size_in, layout="constrained")
        draw(figure)
        figure.savefig(stream := io.BytesIO(), format="png", dpi=dpi)
    return stream.getvalue()


def png_response(draw: Draw, size_in: tuple[float, float]) -> HttpResponse:
    return HttpResponse(png(draw, size_in), content_type="image/png")


def log_axis(axes: Any, which: str) -> None:
    """A logarithmic "x" or "y" axis, labelled in plain numbers. Call it after plotting."""
    from matplotlib import ticker

    getattr(axes, f"set_{which}scale")("log")
    axis = getattr(axes, f"{which}axis")
    low, high = axis.get_view_interval()
    steps = (1, 1.5, 2, 3, 4, 6, 8) if high / low < 12 else (1, 2, 5) if high / low < 500 else (1,)
    axis.set_major_locator(ticker.LogLocator(subs=steps))
    axis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
    axis.set_minor_formatter(ticker.NullFormatter())
