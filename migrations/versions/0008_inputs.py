"""The views of today's inputs: faults, ground, stations, earthquakes and facilities."""

from migrations.views import define_view

revision = "0008"
down_revision = "0007"

_KEY = "行の番号（QGIS 用） / Key, for QGIS"
_TYPE = "地震タイプ / crustal, interplate or intraplate"


def _text(name: str, comment: str) -> tuple[str, str, str]:
    return name, f"{name}::text", comment


def _point(comment: str = "位置 (JGD2011) / Position") -> tuple[str, str, str]:
    return (
        "geom",
        "ST_SetSRID(ST_MakePoint(lon_deg, lat_deg), 6668)::geometry(Point, 6668)",
        comment,
    )


def _ground_cell() -> None:
    y, x = "c.place / m.side", "c.place % m.side"
    define_view(
        "ground_cell",
        "地盤モデルのメッシュ。ground_model で絞り込んでください"
        " / A row for each ground model and cell; filter by ground_model",
        [
            ("ground_model", "m.name::text", "地盤モデル名 / Name of the ground model"),
            (
                "mesh_code",
                f"results.mesh_code(b.block, m.side, {y}, {x})",
                "メッシュコード / Mesh code",
            ),
            (
                "avs30",
                "nullif(c.avs30, 'NaN')",
                "AVS30 (m/s)。水域・不明は NULL / NULL for water or unknown",
            ),
            (
                "geom",
                f"ST_MakeEnvelope(results.lon(b.block, m.side, {x}), results.lat(b.block, m.side, {y}),"
                f" results.lon(b.block, m.side, {x} + 1), results.lat(b.block, m.side, {y} + 1),"
                " 6668)::geometry(Polygon, 6668)",
                "メッシュの範囲 (JGD2011) / The cell",
            ),
            (
                "landform",
                "nullif(c.landform, -1)",
                "微地形区分。J-SHIS の JCODE、内閣府の区分は 100 を加えた値 / J-SHIS's JCODE, or 100 plus the Cabinet Office's class",
            ),
            ("is_sample", "m.is_sample", "サンプルの仮定地盤か / The sample's assumed ground"),
            ("id", "(m.id << 36) + b.block::bigint * m.side * m.side + c.place", _KEY),
        ],
        """(
            SELECT id, name, is_sample, CASE mesh WHEN '1km' THEN 10 WHEN '500m' THEN 20
                WHEN '250m' THEN 40 WHEN '125m' THEN 80 WHEN '50m' THEN 200 END AS side
            FROM public.ground_groundmodel
        ) m JOIN public.ground_groundblock b ON b.model_id = m.id
        CROSS JOIN LATERAL (
            SELECT unnest(b.place) AS place, unnest(b.avs30) AS avs30, unnest(b.landform) AS landform
        ) c""",
    )


def upgrade() -> None:
    define_view(
        "fault",
        "登録されている断層 / A row for each fault, as it is stored today",
        [
            _text("code", "断層コード / Code of the fault"),
            _text("name", "断層名 / Name of the fault"),
            ("mw", "mw", "モーメントマグニチュード / Moment magnitude"),
            (
                "probability_30y",
                "probability_30y",
                "30年以内の発生確率（0～1）。未入力は NULL / Probability in 30 years, from 0 to 1; NULL if not given",
            ),
            (
                "geom",
                # QGIS needs one type, but a vertical plane is a line, and a point source a point.
                "ST_Multi(ST_Buffer(footprint, 0.00005, 'quad_segs=2'))::geometry(MultiPolygon, 6668)",
                "地表への投影を約 5 m 広げたもの (JGD2011) / The rupture from above, widened by about 5 m",
            ),
            _text("event_type", _TYPE),
            ("id", "id", _KEY),
        ],
        "public.scenarios_fault",
    )
    _ground_cell()
    define_view(
        "station",
        "観測点 / A row for each station",
        [
            _text("code", "観測点コード / Station code"),
            _text("name", "観測点名 / Name of the station"),
            _text("network", "観測網 / Network"),
            ("elevation_m", "elevation_m", "標高 (m) / Elevation"),
            (
                "avs30",
                "avs30_m_s",
                "観測点固有の AVS30 (m/s)。なければ NULL / Its own AVS30, if it has one",
            ),
            _point("位置 (JGD2011)。不明は NULL / Position; NULL if unknown"),
            ("id", "id", _KEY),
        ],
        "public.stations_station",
    )
    define_view(
        "earthquake",
        "実際の地震 / A row for each real earthquake",
        [
            _text("code", "地震コード / Earthquake code"),
            _text("name", "地震名 / Name of the earthquake"),
            ("origin_time", "origin_time", "発生日時 / Origin time"),
            ("depth_km", "depth_km", "震源の深さ (km) / Depth of the hypocentre"),
            ("mj", "mj", "気象庁マグニチュード / JMA magnitude"),
            ("mw", "mw", "モーメントマグニチュード / Moment magnitude"),
            ("event_type", "nullif(event_type::text, '')", _TYPE),
            _point("震央 (JGD2011) / Epicentre"),
            ("id", "id", _KEY),
        ],
        "public.stations_earthquake",
    )
    define_view(
        "facility",
        "施設 / A row for each facility",
        [
            _text("name", "施設名 / Name"),
            _text("kind", "種別 / shelter, hospital, school or other"),
            _text("address", "住所 / Address"),
            _text("list_name", "一覧の名前 / The list that it came in"),
            _point(),
            ("id", "id", _KEY),
        ],
        "public.ground_facility",
    )
