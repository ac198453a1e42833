"""JMA's telegrams: their stations, and an archive that holds no drill and nothing cancelled."""

from migrations.views import define_view, run_sql

revision = "0015"
down_revision = "0014"

_IS_REAL = "NOT (e.is_drill OR e.is_withdrawn)"


def _point(lat: str, lon: str) -> str:
    return f"ST_SetSRID(ST_MakePoint({lon}, {lat}), 6668)::geometry(Point, 6668)"


# They are stated afresh, not wrapped. Each wrapping joins the table to itself once more, which is
# very slow just after a large telegram, while the planner still takes the tables to be empty.
_ARCHIVE = f"""
CREATE OR REPLACE VIEW reports.earthquake AS
SELECT code::text, name::text, origin_time, depth_km, mj, mw,
    nullif(event_type::text, '') AS event_type, {_point("lat_deg", "lon_deg")} AS geom, id
FROM public.stations_earthquake e WHERE {_IS_REAL};

CREATE OR REPLACE VIEW reports.station AS
SELECT code::text, name::text, network::text, elevation_m, avs30_m_s AS avs30,
    {_point("lat_deg", "lon_deg")} AS geom, id
FROM public.stations_station WHERE NOT is_drill;

CREATE OR REPLACE VIEW reports.observation AS
SELECT e.code::text AS earthquake_code, s.code::text AS station_code,
    o.pga_cm_s2 AS pga, o.pgv_cm_s AS pgv, o.intensity,
    reports.reported_intensity(o.intensity) AS reported_intensity,
    coalesce(reports.intensity_class(o.intensity), nullif(o.intensity_class::text, ''))
        AS intensity_class,
    e.name::text AS earthquake, e.origin_time, s.name::text AS station,
    nullif(o.exclusion::text, '') AS exclusion,
    {_point("coalesce(o.lat_deg, s.lat_deg)", "coalesce(o.lon_deg, s.lon_deg)")} AS geom,
    o.id, o.from_telegram, o.at_municipality
FROM public.stations_observation o
JOIN public.stations_earthquake e ON e.id = o.earthquake_id
JOIN public.stations_station s ON s.id = o.station_id
WHERE {_IS_REAL};

COMMENT ON COLUMN reports.observation.from_telegram IS '震度階級が気象庁の電文によるもの / Whether the class is from a telegram';
COMMENT ON COLUMN reports.observation.at_municipality IS '位置が不明で、市区町村の代表点に置いたもの / Whether, for want of a position, it stands at a point of its municipality'
"""


def upgrade() -> None:
    run_sql(_ARCHIVE)
    define_view(
        "telegram_station",
        "実際の地震の電文にある観測点。未入電を含む"
        " / Each station in the telegrams of a real earthquake, silent ones too",
        [
            ("earthquake_code", "e.code::text", "地震コード / Earthquake code"),
            (
                "station_code",
                "(SELECT code::text FROM public.stations_station WHERE id = (p.value ->> 4)::bigint)",
                "観測点コード / Station code",
            ),
            ("station", "p.value ->> 0", "電文での観測点名 / Its name in the telegram"),
            ("municipality_code", "p.value ->> 1", "市区町村コード / Municipality code"),
            (
                "intensity_class",
                "nullif(p.value ->> 3, 'silent')",
                "震度階級。未入電は NULL / JMA class; NULL if it is silent",
            ),
            (
                "is_silent",
                "p.value ->> 3 = 'silent'",
                "震度5弱以上未入電 / Whether 5- or more is suspected, and nothing has arrived",
            ),
            (
                "position_basis",
                "nullif(p.value ->> 7, '')",
                "位置の出所。不明は NULL / precise, list or municipality; NULL if it has no position",
            ),
            (
                "geom",
                _point("(p.value ->> 5)::float8", "(p.value ->> 6)::float8"),
                "位置 (JGD2011) / Position",
            ),
            ("id", "e.id * 100000 + p.ordinality", "行の番号（QGIS 用） / Key, for QGIS"),
        ],
        """public.stations_telegramevent e
        CROSS JOIN jsonb_array_elements(e.placements::jsonb) WITH ORDINALITY p
        WHERE e.status = 'real'""",
    )
