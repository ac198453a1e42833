"""The charts of a record."""

from typing import TYPE_CHECKING

import numpy as np
from django.utils.translation import gettext as _

from core.charts import BLUE, GREY, ORANGE, log_axis
from stations.models import Record

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_COLOURS = {"ns": BLUE, "ew": ORANGE, "ud": GREY}


def _name(component: str) -> str:
    return {"ns": _("North–south"), "ew": _("East–west"), "ud": _("Up–down")}[component]


def draw_waveforms(record: Record, figure: "Figure") -> None:
    from engine.records import peaks

    components = record.components_cm_s2()
    grid = figure.subplots(len(components), 2, sharex=True, sharey="col", squeeze=False)
    time_s = np.arange(record.samples) / record.rate_hz
    for row, (name, acceleration) in zip(grid, components.items(), strict=True):
        velocity = peaks.velocity_cm_s(acceleration, record.rate_hz, peaks.WIDE_BAND_HZ)
        for axes, motion in zip(row, (acceleration, velocity), strict=True):
            axes.plot(time_s, motion, color=_COLOURS[name], linewidth=0.5)
            axes.margins(x=0)
            label = f"{_name(name)}  {np.abs(motion).max():.4g}"
            axes.text(0.99, 0.95, label, ha="right", va="top", transform=axes.transAxes)
    for column, title in enumerate((_("Acceleration (gal)"), _("Velocity (cm/s)"))):
        grid[0, column].set_title(title)
        grid[-1, column].set_xlabel(_("Time (s)"))


def draw_spectra(record: Record, figure: "Figure") -> None:
    from engine.records.response import SPECTRUM_PERIODS_S, pseudo_velocity_cm_s

    left, right = figure.subplots(1, 2)
    for name, acceleration in record.components_cm_s2().items():
        velocity = np.maximum(pseudo_velocity_cm_s(acceleration, record.rate_hz), 1e-9)
        style = {"color": _COLOURS[name], "label": _name(name)}
        left.plot(SPECTRUM_PERIODS_S, velocity * 2 * np.pi / SPECTRUM_PERIODS_S, **style)
        right.plot(SPECTRUM_PERIODS_S, velocity, **style)
    left.set_title(_("Pseudo-acceleration response, h = 0.05 (gal)"))
    right.set_title(_("Pseudo-velocity response, h = 0.05 (cm/s)"))
    right.legend()
    for axes in (left, right):
        axes.set_xlabel(_("Period (s)"))
        axes.margins(x=0)
        log_axis(axes, "x")
        log_axis(axes, "y")
