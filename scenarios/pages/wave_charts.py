"""Pictures of a detailed run: its source, its check, and its sites."""

from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from core.charts import BLUE, GREY, ORANGE, log_axis
from engine.geodesy import geocentric_km
from engine.waves.characterised import CharacterisedSource
from scenarios.models import Run

CHECK_IN, SITE_IN = (7.2, 4.0), (9.6, 3.3)
_MOST_DOTS = 30_000
_MOST_PLANES = 12


def source_size_in(source: CharacterisedSource) -> tuple[float, float]:
    planes = source.planes[:_MOST_PLANES]
    aspect = max(plane.width_km for plane in planes) / sum(plane.length_km for plane in planes)
    return 7.2, min(1.1 + 6.4 * aspect, 4.2)


def draw_source(source: CharacterisedSource, figure: Any) -> None:
    planes, start_km = source.planes[:_MOST_PLANES], geocentric_km(*source.hypocentre_position)
    panels = figure.subplots(
        1, len(planes), width_ratios=[p.length_km for p in planes], sharey=True, squeeze=False
    )[0]
    for index, (axes, plane, owners) in enumerate(
        zip(panels, planes, source.asperity_of_cells, strict=False)
    ):
        edges_km = [
            np.linspace(0, km, count + 1)
            for km, count in zip((plane.length_km, plane.width_km), owners.shape[::-1], strict=True)
        ]
        axes.pcolormesh(
            *edges_km,
            owners >= 0,
            cmap="Oranges",
            vmin=-0.05,
            vmax=2.2,
            edgecolor="#ccc",
            linewidth=0.3,
        )
        away_km = np.linalg.norm(geocentric_km(*plane.grid(60, 30)) - start_km[..., None], axis=0)
        grid_km = np.linspace(0, plane.length_km, 60), np.linspace(0, plane.width_km, 30)
        fronts = axes.contour(
            *grid_km,
            away_km / source.parameters.rupture_velocity_km_s,
            6,
            colors=BLUE,
            linewidths=0.6,
        )
        axes.clabel(fronts, fmt="%g s", fontsize=7)
        for number, place in enumerate(source.asperities, 1):
            if place.plane == index:
                axes.text(
                    place.along_km + place.length_km / 2,
                    place.down_km + place.width_km / 2,
                    str(number),
                    ha="center",
                    va="center",
                    size=14,
                )
        if (start := source.hypocentre).plane == index:
            axes.plot(
                start.along_km,
                start.down_km,
                "*",
                ms=16,
                mfc="#ffe600",
                mec="#000",
                clip_on=False,
                zorder=5,
            )
        axes.set(aspect="equal", anchor="N", ylim=(max(p.width_km for p in planes), 0))
        axes.set_title(f"→ N{plane.strike_deg % 360:.0f}°E", loc="left", fontsize=9)
        axes.grid(False)
    panels[0].set_ylabel(_("Down dip (km)"))
    figure.supxlabel(
        _("Along strike (km). Coloured: asperities. Star: hypocentre. Lines: rupture time."),
        fontsize=9,
    )


def draw_check(run: Run, figure: Any) -> None:
    from scenarios.results import read

    cells = read.all_cells(run, ["distance_km", "pgv_bedrock"])
    some = slice(None, None, len(cells["key"]) // _MOST_DOTS + 1)
    source, method = run.frozen_source(), run.frozen_method()
    relation, nearest_km = method.attenuation_relation, max(min(cells["distance_km"].min(), 1), 0.1)
    distance_km = np.geomspace(nearest_km, 1.2 * max(cells["distance_km"].max(), 10), 200)
    median = 10 ** relation.log_pgv600_cm_s(
        method.mw_used(source.mw), source.depth_km, source.event_type, distance_km
    )
    spread = 10 ** relation.sigma_log10(source.event_type, distance_km, median)
    axes = figure.subplots()
    axes.plot(
        cells["distance_km"][some],
        cells["pgv_bedrock"][some],
        ".",
        color=BLUE,
        ms=2,
        alpha=0.35,
        mew=0,
    )
    axes.plot([], [], ".", color=BLUE, label=_("Mesh cells"))
    axes.plot(distance_km, median, color=ORANGE, label=relation.citation.render(_))
    axes.plot(distance_km, median * spread, "--", color=ORANGE, linewidth=1, label="±1σ")
    axes.plot(distance_km, median / spread, "--", color=ORANGE, linewidth=1)
    axes.set(
        xlabel=_("Distance from the source") + " (km)", ylabel=_("PGV reduced to Vs 600 m/s (cm/s)")
    )
    log_axis(axes, "x")
    log_axis(axes, "y")
    axes.legend(loc="lower left")


def draw_site(site: dict[str, Any], figure: Any) -> None:
    panels = figure.subplot_mosaic([["ns", "psv"], ["ew", "psv"]], width_ratios=[2.3, 1])
    time_s = np.arange(len(site["velocity_ns"])) / site["rate_hz"]
    for part, label, colour in (("ns", _("North–south"), BLUE), ("ew", _("East–west"), ORANGE)):
        velocity_cm_s, axes = np.array(site[f"velocity_{part}"]), panels[part]
        axes.plot(time_s, velocity_cm_s, color=colour, linewidth=0.6)
        axes.set(xlim=(0, time_s[-1]), ylim=(-1.1 * site["pgv"], 1.1 * site["pgv"]), ylabel="cm/s")
        axes.text(
            0.99,
            0.95,
            f"{label} {np.abs(velocity_cm_s).max():.1f} cm/s",
            ha="right",
            va="top",
            color=GREY,
            transform=axes.transAxes,
        )
        panels["psv"].plot(site["period_s"], site[f"psv_{part}"], color=colour, label=label)
    panels["ns"].set_title(site["name"][:50], loc="left")
    panels["ns"].tick_params(labelbottom=False)
    panels["ew"].set_xlabel(_("Time from the start of the rupture (s)"))
    panels["psv"].set(xlabel=_("Period (s)"), ylabel="cm/s")
    panels["psv"].set_title(_("Pseudo-velocity response (h = 0.05)"), fontsize=10)
    log_axis(panels["psv"], "x")
    log_axis(panels["psv"], "y")
