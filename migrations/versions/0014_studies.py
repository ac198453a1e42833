"""Studies: their editions, each one's runs and totals, and each municipality's worst earthquake."""

from migrations.views import define_view

revision = "0014"
down_revision = "0013"

_EDITION = [
    ("study_id", "e.study_id", "調査の番号 / The study's id"),
    ("study_name", "e.name", "調査の名前 / The study's name when it was computed"),
    ("edition_id", "e.id", "版の通し番号 / The edition's id"),
    ("edition", "e.number", "第何版か / Its number within the study"),
    ("adopted", "e.adopted", "採用した版か / Whether it is the study's adopted edition"),
]
_EARTHQUAKE = [
    ("earthquake", "x.name", "想定地震の名前 / The earthquake's name in the study"),
    ("run_id", "x.run_id", "計算結果の番号 / The run's id"),
    (
        "is_one_earthquake",
        "r.kind <> 'maximum'",
        "一つの地震か。最大値の図は false / False for a maximum map, where each cell has its own worst earthquake",
    ),
]
_VALUE = [
    (
        "municipality_code",
        "nullif(t.code, '')",
        "市区町村コード（5桁）。対象地域全体は NULL / Municipality code; NULL for the whole area",
    ),
    ("quantity", "q.name", "項目の名前 / The quantity's name, as in reports.quantity"),
]
_SAMPLE = ("uses_sample", "r.uses_sample", "サンプルデータを含むか / Whether it uses sample data")
_RUNS = """public.scenarios_edition e
    JOIN public.scenarios_editionrun x ON x.edition_id = e.id
    JOIN public.scenarios_run r ON r.id = x.run_id"""
_TOTALS = f"""{_RUNS} JOIN results.quantity q ON q.run_id = r.id,
    jsonb_each_text(q.totals) AS t (code, value) WHERE e.status = 'done'"""
# What happens to people in a maximum map has no total for the whole area.
_NO_TOTAL = """r.kind = 'maximum' AND t.code = '' AND q.name <> 'population'
    AND q.declaration ->> 'unit' = 'people'"""


def upgrade() -> None:
    define_view(
        "study",
        "被害想定調査の版 / A row for each edition of a study",
        [
            *_EDITION,
            ("archived", "e.archived", "保管した版か / Whether it is archived"),
            ("status", "e.status", "状態 / queued, running, done, failed or cancelled"),
            ("purpose", "e.purpose", "目的 / Why it was computed"),
            (
                "previous_edition_id",
                "e.previous_id",
                "比較する版 / The edition it is compared with",
            ),
            ("created_by", "e.created_by_name", "計算した人 / Who started it"),
            ("created_at", "e.created_at", "計算した日時 / When it was started"),
        ],
        "public.scenarios_edition e",
    )
    define_view(
        "study_run",
        "調査の版ごとの想定地震 / A row for each edition and earthquake",
        [
            *_EDITION,
            *_EARTHQUAKE,
            ("position", "x.position", "調査の中での順番 / Its place in the study"),
            ("source_code", "r.source_code", "震源のコード / The code of its source"),
            ("status", "r.status", "計算の状態 / The run's status"),
            _SAMPLE,
        ],
        _RUNS,
    )
    define_view(
        "study_value",
        "版・想定地震・市区町村・項目ごとの集計値"
        " / A row for each finished edition, earthquake, municipality and quantity",
        [
            *_EDITION,
            *_EARTHQUAKE,
            *_VALUE,
            (
                "value",
                f"CASE WHEN NOT ({_NO_TOTAL}) THEN t.value::float8 END",
                "値。不明は NULL / The total; NULL if it is unknown",
            ),
            _SAMPLE,
        ],
        _TOTALS,
    )
    # The same rule as scenarios.studies.description.Description.worst.
    define_view(
        "study_worst",
        "市区町村・項目ごとに値が最大の想定地震"
        " / For each finished edition, municipality and quantity, the earthquake with the highest total",
        [
            *_EDITION,
            *_EARTHQUAKE,
            *_VALUE,
            ("value", "t.value", "その地震での値 / Its total there"),
            _SAMPLE,
        ],
        """public.scenarios_edition e CROSS JOIN LATERAL (
            SELECT DISTINCT ON (t.code, q.name) x.id AS entry_id, q.name, t.code, t.value::float8
            FROM public.scenarios_editionrun x JOIN public.scenarios_run r ON r.id = x.run_id
            JOIN results.quantity q ON q.run_id = r.id, jsonb_each_text(q.totals) AS t (code, value)
            WHERE x.edition_id = e.id AND t.code <> '' AND t.value IS NOT NULL
                AND (t.value::float8 > 0 OR q.declaration ->> 'total' <> 'sum')
                AND (r.kind <> 'maximum' OR NOT EXISTS (
                    SELECT FROM public.scenarios_editionrun y JOIN public.scenarios_run s ON s.id = y.run_id
                    WHERE y.edition_id = e.id AND s.kind <> 'maximum'))
            ORDER BY t.code, q.name, t.value::float8 DESC, x.position
        ) t
        JOIN public.scenarios_editionrun x ON x.id = t.entry_id
        JOIN public.scenarios_run r ON r.id = x.run_id
        JOIN results.quantity q ON (q.run_id, q.name) = (r.id, t.name)
        WHERE e.status = 'done' """,
    )
