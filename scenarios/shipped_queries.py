"""The saved queries that come with Yuremap, and the headings of their columns."""

from dataclasses import dataclass

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise


@dataclass(frozen=True)
class Query:
    name: StrOrPromise
    sql: str


QUERIES = {
    "towns": Query(
        _("Municipalities of a run, strongest first"),
        """SELECT municipality_code, municipality, max_class,
    reported_intensity(intensity_max) AS intensity, round(pgv_max::numeric, 1) AS pgv, uses_sample
FROM municipality_summary WHERE run_id = :run_id
ORDER BY intensity_max DESC NULLS LAST""",
    ),
    "classes": Query(
        _("Area of each intensity class in a run"),
        """SELECT intensity_class, sum(cells) AS cells,
    round(sum(area_km2)::numeric, 2) AS area_km2, uses_sample
FROM municipality_class WHERE run_id = :run_id
GROUP BY intensity_class, uses_sample
ORDER BY translate(intensity_class, '-+', 'ab') DESC""",
    ),
    "strong_share": Query(
        _("Share of each municipality at 6 Lower or above"),
        """SELECT s.municipality_code, s.municipality,
    round(sum(c.area_km2)::numeric, 2) AS area_km2,
    round(100.0 * sum(c.cells) / s.cells, 1) AS share_percent, s.uses_sample
FROM municipality_summary s JOIN municipality_class c USING (run_id, municipality_code)
WHERE run_id = :run_id AND intensity_class IN ('6-', '6+', '7')
GROUP BY s.municipality_code, s.municipality, s.cells, s.uses_sample
ORDER BY share_percent DESC""",
    ),
    "strongest_cells": Query(
        _("The 100 strongest cells of a run"),
        """SELECT mesh_code, municipality_code, avs30, round(pgv::numeric, 1) AS pgv,
    reported_intensity(intensity) AS intensity, intensity_class, uses_sample
FROM cell_result c WHERE run_id = :run_id AND c.intensity IS NOT NULL
ORDER BY c.intensity DESC LIMIT 100""",
    ),
    "soft_ground": Query(
        _("Soft ground (AVS30 below 200 m/s) by municipality"),
        """SELECT municipality_code, municipality, count(*) AS cells,
    intensity_class(max(intensity)) AS max_class, s.uses_sample
FROM cell_result JOIN municipality_summary s USING (run_id, municipality_code)
WHERE run_id = :run_id AND avs30 < 200
GROUP BY municipality_code, municipality, s.uses_sample ORDER BY count(*) DESC""",
    ),
    "worst": Query(
        _("The worst run for each municipality"),
        """SELECT DISTINCT ON (municipality_code) municipality_code, municipality, run_id, scenario,
    s.max_class, reported_intensity(intensity_max) AS intensity, s.uses_sample
FROM municipality_summary s JOIN run_history h USING (run_id)
WHERE NOT h.archived AND s.cells > 0
ORDER BY municipality_code, s.uses_sample, intensity_max DESC""",
    ),
    "by_fault": Query(
        _("Municipalities by fault, in a maximum map"),
        """SELECT municipality_code, municipality, source_code, source_name, max_class,
    reported_intensity(intensity_max) AS intensity, uses_sample
FROM municipality_source WHERE run_id = :run_id
ORDER BY municipality_code, intensity_max DESC""",
    ),
    "adopted": Query(
        _("Adopted runs, with their checksums"),
        """SELECT run_id, scenario, source_code, max_class, created_by, created_at,
    input_checksum, uses_sample
FROM run_history WHERE adopted ORDER BY run_id""",
    ),
    "bias": Query(
        _("Bias and scatter of each compared run"),
        """SELECT run_id, earthquake_code, count(residual_log10) AS stations,
    round(avg(residual_log10)::numeric, 2) AS bias,
    round(stddev(residual_log10)::numeric, 2) AS scatter, uses_sample
FROM station_comparison WHERE residual_log10 IS NOT NULL
GROUP BY run_id, earthquake_code, uses_sample ORDER BY run_id""",
    ),
    "observed": Query(
        _("The 100 highest observed intensities"),
        """SELECT earthquake_code, origin_time, station_code, station,
    reported_intensity AS intensity, intensity_class
FROM observation o WHERE o.intensity IS NOT NULL ORDER BY o.intensity DESC LIMIT 100""",
    ),
}

HEADINGS = {
    "area_km2": _("Area (km²)"),
    "avs30": _("AVS30 (m/s)"),
    "bias": _("Bias (mean)"),
    "cells": _("Cells"),
    "created_at": _("Date"),
    "created_by": _("Started by"),
    "earthquake_code": _("Earthquake"),
    "input_checksum": _("Checksum of the inputs"),
    "intensity": _("Instrumental intensity"),
    "intensity_class": _("Intensity class"),
    "max_class": _("Highest intensity"),
    "mesh_code": _("Mesh code"),
    "municipality": _("Municipality"),
    "municipality_code": _("Municipality code"),
    "origin_time": _("Date"),
    "pgv": _("PGV (cm/s)"),
    "run_id": _("Run"),
    "scatter": _("Scatter (standard deviation)"),
    "scenario": _("Scenario"),
    "share_percent": _("Share (percent)"),
    "source_code": _("Code"),
    "source_name": _("Source"),
    "station": _("Station"),
    "station_code": _("Station code"),
    "stations": _("Stations"),
    "uses_sample": _("Sample"),
}
