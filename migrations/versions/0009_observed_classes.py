"""Intensities that are known only as a class, which are compared as an interval."""

from migrations.more_columns import add_columns
from migrations.views import run_sql

revision = "0009"
down_revision = "0008"

# A class begins 0.005 below its reported limit: JMA's rounding lifts 4.495 to 4.5.
_OUTSIDE_CLASS = """
CREATE FUNCTION results.outside_class(name text, intensity double precision)
RETURNS double precision LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
RETURN (
    SELECT least(greatest(intensity, low - 0.005), high - 0.005) - intensity
    FROM (VALUES
        ('0', NULL, 0.5), ('1', 0.5, 1.5), ('2', 1.5, 2.5), ('3', 2.5, 3.5), ('4', 3.5, 4.5),
        ('5-', 4.5, 5), ('5+', 5, 5.5), ('6-', 5.5, 6), ('6+', 6, 6.5), ('7', 6.5, NULL),
        ('5', 4.5, 5.5), ('6', 5.5, 6.5)
    ) AS classes (class, low, high) WHERE class = name
)
"""
_CLASS = "coalesce(reports.intensity_class(o.intensity), nullif(o.intensity_class::text, ''))"


def upgrade() -> None:
    run_sql(_OUTSIDE_CLASS)
    add_columns(
        "observation",
        [],
        "JOIN public.stations_observation o ON o.id = v.id",
        replacing={"intensity_class": _CLASS},
    )
    residual = "results.outside_class(o.intensity_class, v.intensity_computed)"
    add_columns(
        "station_comparison",
        [("intensity_class_observed", _CLASS, "観測された震度階級 / Observed class")],
        "LEFT JOIN public.stations_observation o ON o.id = v.observation_id",
        replacing={"intensity_residual": f"coalesce(v.intensity_residual, {residual})"},
    )
    run_sql("""
        COMMENT ON COLUMN reports.observation.intensity IS '計測震度（丸め前）。震度階級しかわからなければ NULL / Instrumental intensity, unrounded; NULL where only the class is known';
        COMMENT ON COLUMN reports.observation.intensity_class IS '震度階級。1996年9月以前は 5 と 6 に強弱がありません / JMA class; 5 and 6 are undivided until September 1996';
        COMMENT ON COLUMN reports.station_comparison.intensity_residual IS '計測震度の観測値 − 計算値。震度階級しかわからなければ、その範囲までの差（範囲内は 0） / Observed less computed; for a class alone, the way to its nearer limit, and 0 within it'
    """)
