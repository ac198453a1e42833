"""JMA's telegrams: their stations, and an archive that holds no drill and nothing cancelled."""

from migrations.more_columns import add_columns
from migrations.views import define_view

revision = "0015"
down_revision = "0014"

_IS_REAL = "NOT (e.is_drill OR e.is_withdrawn)"


def upgrade() -> None:
    add_columns(
        "earthquake", [], f"JOIN public.stations_earthquake e ON e.id = v.id AND {_IS_REAL}"
    )
    add_columns("station", [], "JOIN public.stations_station s ON s.id = v.id AND NOT s.is_drill")
    add_columns(
        "observation",
        [
            (
                "from_telegram",
                "o.from_telegram",
                "震度階級が気象庁の電文によるもの / Whether the class is from one of JMA's telegrams",
            ),
            (
                "at_municipality",
                "o.at_municipality",
                "位置が不明で、市区町村の代表点に置いたもの"
                " / Whether, for want of a position, it stands at its municipality's point",
            ),
        ],
        "JOIN public.stations_observation o ON o.id = v.id"
        f" JOIN public.stations_earthquake e ON e.id = o.earthquake_id AND {_IS_REAL}",
    )
    define_view(
        "telegram_station",
        "実際の地震の電文にある観測点。未入電を含む"
        " / Each station in the telegrams of a real earthquake, silent ones too",
        [
            ("earthquake_code", "e.code::text", "地震コード / Earthquake code"),
            ("station_code", "s.code::text", "観測点コード / Station code"),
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
                "ST_SetSRID(ST_MakePoint((p.value ->> 6)::float8, (p.value ->> 5)::float8), 6668)"
                "::geometry(Point, 6668)",
                "位置 (JGD2011) / Position",
            ),
            ("id", "e.id * 100000 + p.ordinality", "行の番号（QGIS 用） / Key, for QGIS"),
        ],
        """public.stations_telegramevent e
        CROSS JOIN jsonb_array_elements(e.placements::jsonb) WITH ORDINALITY p
        LEFT JOIN public.stations_station s ON s.id = (p.value ->> 4)::bigint
        WHERE e.status = 'real'""",
    )
