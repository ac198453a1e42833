"""Pictures of a velocity model."""

from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from core.charts import BLUE, ORANGE, log_axis
from engine.geodesy import course, travel
from engine.site.layers import Layers
from engine.waves.structure import Structure

Position = tuple[float, float]
RESPONSE_PERIODS_S = np.geomspace(0.05, 20, 500)
_SECTION_POINTS = 400


def plot_steps(axes: Any, layers: Layers, speed_m_s: Any, bottom_m: float, **style: Any) -> None:
    depth_m = np.append(layers.top_m, max(bottom_m, layers.top_m[-1]))
    axes.plot(np.repeat(speed_m_s, 2), np.repeat(depth_m, 2)[1:-1], **style)


def plot_response(axes: Any, layers: Layers, **style: Any) -> None:
    axes.plot(RESPONSE_PERIODS_S, np.abs(layers.sh_response(1 / RESPONSE_PERIODS_S)), **style)
    axes.set(xlabel=_("Period (s)"), ylabel=_("Amplification of S waves"))
    log_axis(axes, "x")


def draw_column(layers: Layers, bedrock_m_s: float, figure: Any) -> None:
    profile, response = figure.subplots(1, 2)
    bottom_m = max(1.2 * layers.top_m[-1], 100)
    for name, speed_m_s, colour in (("Vs", layers.vs_m_s, BLUE), ("Vp", layers.vp_m_s, ORANGE)):
        plot_steps(profile, layers, speed_m_s, bottom_m, color=colour, label=name)
    profile.set(
        xlabel=_("Velocity (m/s)"), ylabel=_("Depth (m)"), xlim=(0, None), ylim=(bottom_m, 0)
    )
    profile.legend()
    plot_response(response, layers.down_to(bedrock_m_s), color=BLUE)
    response.set(title=_("From the seismic bedrock to the top of the model"), ylim=(0, None))


def draw_section(structure: Structure, start: Position, end: Position, figure: Any) -> None:
    from matplotlib import cm, colors

    azimuth_deg, length_km = course(*start, *end)
    along_km = np.linspace(0, length_km, _SECTION_POINTS)
    places = travel(*start, azimuth_deg, along_km)[:2]
    top_m, inside = structure.tops_at(*places), structure.covers(*places)
    bottom_m = max(1.2 * top_m[inside, structure.bedrock_layer].max(initial=0), 100)
    edges_m = np.column_stack([top_m, np.maximum(top_m[:, -1], bottom_m)]).T
    shade = cm.ScalarMappable(colors.Normalize(0, 3500), "YlGnBu")
    axes = figure.subplots()
    for upper_m, lower_m, vs_m_s in zip(
        edges_m, edges_m[1:], structure.materials.vs_m_s, strict=False
    ):
        axes.fill_between(
            along_km,
            upper_m,
            lower_m,
            inside,
            facecolor=shade.to_rgba(vs_m_s),
            edgecolor="#0004",
            linewidth=0.3,
        )
    axes.set(
        xlim=(0, length_km), ylim=(bottom_m, 0), xlabel=_("Distance (km)"), ylabel=_("Depth (m)")
    )
    for name, place, side in (("A", start, "left"), ("B", end, "right")):
        axes.set_title(f"{name} ({place[0]:.3f}, {place[1]:.3f})", loc=side, fontsize=10)
    axes.grid(False)
    figure.colorbar(shade, ax=axes, label="Vs (m/s)", extend="max", pad=0.01)
