"""`reports.fault` gives the published probability, with its date and its case."""

from migrations.views import define_view

revision = "0010"
down_revision = "0009"

# `shown` is the published probability that counts, and NULL if the office has entered its own.
_SOURCE = """public.scenarios_fault,
    LATERAL (SELECT CASE WHEN probability_30y IS NULL THEN published_probabilities -> 0 END) p(shown)"""
_PUBLISHED = "(shown ->> 'probability_30y')::float8"


def upgrade() -> None:
    define_view(
        "fault",
        "登録されている断層 / A row for each fault, as it is stored today",
        [
            ("code", "code::text", "断層コード / Code of the fault"),
            ("name", "name::text", "断層名 / Name of the fault"),
            ("mw", "mw", "モーメントマグニチュード / Moment magnitude"),
            (
                "probability_30y",
                f"coalesce(probability_30y, CASE WHEN shown -> 'group' IS NULL THEN {_PUBLISHED} END)",
                "この断層の30年以内の発生確率（0～1）。不明は NULL / Its own probability in 30 years, from 0 to 1; NULL if unknown",
            ),
            (
                "geom",
                "ST_Multi(ST_Buffer(footprint, 0.00005, 'quad_segs=2'))::geometry(MultiPolygon, 6668)",
                "地表への投影を約 5 m 広げたもの (JGD2011) / The rupture from above, widened by about 5 m",
            ),
            ("event_type", "event_type::text", "地震タイプ / crustal, interplate or intraplate"),
            ("id", "id", "行の番号（QGIS 用） / Key, for QGIS"),
            (
                "probability_date",
                "nullif(shown ->> 'epoch', '')::date",
                "確率の算定基準日 / The day that the published 30 years count from",
            ),
            (
                "probability_case",
                "CASE WHEN probability_30y IS NULL THEN nullif(shown ->> 'case', '') ELSE 'entered' END",
                "平均ケース、最大ケース、入力値 / average, maximum, or entered by the office",
            ),
            (
                "probability_group",
                "shown ->> 'group'",
                "確率が南海トラフ (ANNKI)・相模トラフ (ASGMI) 全体のものであるとき、そのコード / The trough, if only its probability as a whole is published",
            ),
            (
                "group_probability_30y",
                f"CASE WHEN shown -> 'group' IS NOT NULL THEN {_PUBLISHED} END",
                "そのトラフ全体の30年以内の発生確率。ケースごとに合計しないこと / That of all the trough's cases together; never add it up over them",
            ),
            (
                "english_name",
                "nullif(english_name, '')::text",
                "J-SHIS の英語名 / Its name in J-SHIS's English files",
            ),
        ],
        _SOURCE,
    )
