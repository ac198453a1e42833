"""First-hour reports, and the stations that each was told of."""

from migrations.views import define_view

revision = "0016"
down_revision = "0015"

_REPORT = [
    ("briefing_id", "b.id", "速報の通し番号 / The report's id"),
    ("earthquake_code", "b.event_code::text", "地震コード / Code of the earthquake"),
    ("number", "b.number", "第何報か / Its number within the earthquake"),
    ("is_drill", "b.is_drill", "訓練または試験か / Whether it is of a drill or a test"),
]
_POINT = "ST_SetSRID(ST_MakePoint({0}.lon_deg, {0}.lat_deg), 6668)::geometry(Point, 6668)"
_HYPOCENTRE = """public.scenarios_firsthourreport b LEFT JOIN LATERAL jsonb_to_record(nullif(b.told -> 'hypocentre', 'null'))
    AS h (lat_deg float8, lon_deg float8, depth_km float8, mj float8, is_over_8 boolean) ON true
    WHERE b.status = 'done'"""
_STATIONS = """public.scenarios_firsthourreport b
    CROSS JOIN LATERAL ROWS FROM (jsonb_to_recordset(b.told -> 'stations') AS (
        name text, municipality_code text, intensity_class text, is_silent boolean,
        lat_deg float8, lon_deg float8, in_area boolean)) WITH ORDINALITY AS s
    LEFT JOIN LATERAL (
        SELECT * FROM jsonb_to_recordset(b.silent_estimates) AS e (
            name text, municipality_code text, intensity float8, intensity_low float8, intensity_high float8)
        WHERE s.is_silent AND (e.name, e.municipality_code) = (s.name, s.municipality_code) LIMIT 1
    ) e ON true
    WHERE b.status = 'done'"""


def upgrade() -> None:
    define_view(
        "briefing",
        "地震直後の速報 / A row for each finished first-hour report",
        [
            *_REPORT,
            ("issued_at", "b.finished_at", "速報の作成日時 / When it was finished"),
            (
                "basis",
                "b.basis::text",
                "推計の根拠 / stations, hypocentre, observed_only or cancelled",
            ),
            (
                "run_id",
                "b.run_id",
                "計算結果の番号。推計がなければ NULL / Its run; NULL if nothing was estimated",
            ),
            ("name", "nullif(b.told ->> 'name', '')", "震央地名 / Name of the epicentre's region"),
            (
                "origin_time",
                "(b.told ->> 'origin_time')::timestamptz",
                "発生日時 / When the earthquake occurred",
            ),
            ("depth_km", "h.depth_km", "震源の深さ (km) / Depth, as JMA told it"),
            (
                "mj",
                "h.mj",
                "気象庁マグニチュード。不明や「M8超」は NULL / Mj, as JMA told it; NULL if unknown or over M8",
            ),
            (
                "is_over_m8",
                "h.is_over_8",
                "「M8を超える巨大地震」か / Whether JMA told only that it was over M8",
            ),
            (
                "observed_class",
                "nullif(b.told ->> 'highest_class_in_area', '')",
                "管内の最大震度（観測） / The highest class that was observed in the area",
            ),
            ("geom", _POINT.format("h"), "震央 (JGD2011) / The epicentre"),
        ],
        _HYPOCENTRE,
    )
    define_view(
        "briefing_station",
        "速報の時点の観測点 / A row for each first-hour report and station that it was told of",
        [
            *_REPORT,
            ("station", "s.name", "観測点名 / Name of the station"),
            (
                "municipality_code",
                "nullif(s.municipality_code, '')",
                "市区町村コード（5桁） / Municipality code",
            ),
            ("in_area", "s.in_area", "管内か / Whether it is in the office's area"),
            (
                "intensity_class",
                "nullif(s.intensity_class, '')",
                "観測された震度階級。未入電は NULL / The observed class; NULL if it is silent",
            ),
            (
                "is_silent",
                "s.is_silent",
                "震度5弱以上未入電か / Whether nothing arrived, and 5 Lower or more is suspected",
            ),
            (
                "probable_intensity",
                "e.intensity",
                "未入電の観測点の推定計測震度 / The median of what a silent station recorded",
            ),
            (
                "probable_intensity_low",
                "e.intensity_low",
                "その 80 % の範囲の下端 / The lower end of its 80 % range",
            ),
            (
                "probable_intensity_high",
                "e.intensity_high",
                "その 80 % の範囲の上端 / The upper end of its 80 % range",
            ),
            (
                "geom",
                _POINT.format("s"),
                "位置 (JGD2011)。不明は NULL / Its position; NULL if unknown",
            ),
            ("id", "b.id * 100000 + s.ordinality", "行の番号（QGIS 用） / Key, for QGIS"),
        ],
        _STATIONS,
    )
