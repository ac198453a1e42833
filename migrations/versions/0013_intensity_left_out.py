"""The intensity that a corrected map gives at each station without that station."""

from migrations.more_columns import add_columns
from migrations.views import run_sql

revision = "0013"
down_revision = "0012"

# Runs that are already stored have only the PGV. Their own values tell which formula they used,
# far more quickly than their snapshots would.
_INTENSITY_OF = """
CREATE FUNCTION results.intensity_of(pgv real, known_pgv real, known_intensity real)
RETURNS real LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
RETURN (
    SELECT max(intensity) FILTER (WHERE NOT is_known)
    FROM (VALUES (log(pgv), false), (log(known_pgv), true)) AS logs (v, is_known),
    LATERAL (VALUES
        (2005, greatest(2.002 + (2.603 - 0.213 * v) * v, least(2.165 + 2.262 * v, 4))),
        (1999, 2.68 + 1.72 * v),
        (1996, 2.30 + 2.01 * v)
    ) AS formulas (year, intensity)
    GROUP BY year ORDER BY max(abs(intensity - known_intensity)) FILTER (WHERE is_known) LIMIT 1
)
"""


def upgrade() -> None:
    run_sql("ALTER TABLE results.station ADD COLUMN intensity_loo real")
    run_sql(_INTENSITY_OF)
    add_columns(
        "station_comparison",
        [
            (
                "intensity_loo",
                "coalesce(s.intensity_loo, results.intensity_of(s.pgv_loo, s.pgv, s.intensity))",
                "その観測点を除いて補正した場合の計測震度 / For a corrected run, the intensity here when corrected without this station",
            )
        ],
        "LEFT JOIN results.station s ON s.id = v.id",
    )
