"""Each run's own quantities, statements and seals, and their views."""

from typing import Any

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects.postgresql import ARRAY, JSONB, REAL

from migrations.more_columns import add_columns
from migrations.views import define_view, run_sql

revision = "0007"
down_revision = "0006"

_RUN_ID = "計算結果の番号 / Number of the run"
_NAME = "項目の名前 / Name of the quantity"
_VALUE = "値。単位は quantity ビューのとおり。不明は NULL / In the quantity's unit; NULL if unknown"
_SAMPLE = (
    "uses_sample",
    "r.uses_sample",
    "サンプルによる値 / Made on sample data: not for planning",
)
_OWN_COLUMNS = (
    *("avs30", "distance_km", "pgv_bedrock", "pgv", "intensity", "sigma_log10", "pga"),
    *("correction_log10", "population", "buildings", "collapse_rate"),
    *("pgv_engineering", "bedrock_vs", "residual_log10"),
)

_FUNCTIONS = """
-- A run from before seals gets its description when it is sealed, long after it finished.
CREATE FUNCTION results.guard_until_sealed() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF EXISTS (SELECT FROM results.seal WHERE run_id = NEW.run_id) THEN
        RAISE integrity_constraint_violation USING MESSAGE = 'The results of a run are frozen.';
    END IF;
    RETURN NEW;
END $$;

CREATE FUNCTION results.note_observations() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO results.observed_at
    SELECT earthquake_id, clock_timestamp() FROM changed GROUP BY earthquake_id ORDER BY 1
    ON CONFLICT (earthquake_id) DO UPDATE SET changed_at = excluded.changed_at;
    RETURN NULL;
END $$;
"""


def _table(name: str, *columns: sa.Column[Any]) -> None:
    run = sa.ForeignKey("public.scenarios_run.id", ondelete="CASCADE")
    op.create_table(
        name, sa.Column("run_id", sa.BigInteger, run, primary_key=True), *columns, schema="results"
    )
    run_sql(f"""
        CREATE TRIGGER frozen BEFORE UPDATE OR DELETE ON results.{name}
            FOR EACH ROW EXECUTE FUNCTION results.guard();
        CREATE TRIGGER frozen_whole BEFORE TRUNCATE ON results.{name} EXECUTE FUNCTION results.guard()
    """)


def _tables() -> None:
    for name in ("distance_km", "pgv_bedrock", "pgv", "sigma_log10", "pga"):  # of an imported map
        op.alter_column("cell_block", name, nullable=True, schema="results")
    _table(
        "cell_quantity",
        sa.Column("quantity", sa.Text, primary_key=True),
        sa.Column("block", sa.Integer, primary_key=True),
        sa.Column("value", ARRAY(REAL), nullable=False),
    )
    # The default compressor costs more time than the run.
    query = "SELECT 'lz4' = ANY(enumvals) FROM pg_settings WHERE name = 'default_toast_compression'"
    has_lz4 = op.get_bind().exec_driver_sql(query).scalar()
    storage = "SET COMPRESSION lz4" if has_lz4 else "SET STORAGE EXTERNAL"
    run_sql(f"ALTER TABLE results.cell_quantity ALTER value {storage}")
    _table(
        "quantity",
        sa.Column("name", sa.Text, primary_key=True),
        sa.Column("position", sa.Integer, nullable=False),
        sa.Column("declaration", JSONB, nullable=False),
        sa.Column("totals", JSONB, nullable=False),
    )
    _table(
        "statement",
        sa.Column("name", sa.Text, primary_key=True),
        sa.Column("figures", JSONB, nullable=False),
    )
    _table(
        "seal",
        sa.Column("number", sa.Integer, primary_key=True),
        sa.Column("sealed_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("at_upgrade", sa.Boolean, nullable=False),
        sa.Column("last_station_id", sa.BigInteger, nullable=False),
        sa.Column("digests", JSONB, nullable=False),
        sa.Column("checksum", sa.Text, nullable=False),
    )
    for name in ("cell_quantity", "quantity", "statement"):
        run_sql(
            f"CREATE TRIGGER sealed BEFORE INSERT ON results.{name}"
            " FOR EACH ROW EXECUTE FUNCTION results.guard_until_sealed()"
        )


def _time_of_comparisons() -> None:
    op.create_table(
        "observed_at",
        sa.Column("earthquake_id", sa.BigInteger, primary_key=True, autoincrement=False),
        sa.Column("changed_at", sa.DateTime(timezone=True), nullable=False),
        schema="results",
    )
    run_sql("INSERT INTO results.observed_at SELECT id, now() FROM public.stations_earthquake")
    for event, rows in (("INSERT", "NEW"), ("UPDATE", "NEW"), ("DELETE", "OLD")):
        run_sql(
            f"CREATE TRIGGER observed_at_{event.lower()} AFTER {event} ON public.stations_observation"
            f" REFERENCING {rows} TABLE AS changed EXECUTE FUNCTION results.note_observations()"
        )
    comment = "この比較の時点（観測値が最後に変わった日時） / When this comparison last changed"
    add_columns(
        "station_comparison",
        [("as_of", "greatest(r.finished_at, o.changed_at)", comment)],
        "JOIN public.scenarios_run r ON r.id = v.run_id"
        " LEFT JOIN results.observed_at o USING (earthquake_id)",
    )


def _views() -> None:
    add_columns(
        "run_history",
        [
            (
                "kind",
                "(SELECT kind FROM public.scenarios_run WHERE id = v.run_id)",
                "揺れの種類 / fault, earthquake, maximum, detailed or imported",
            ),
            (
                "output_checksum",
                "(SELECT checksum FROM results.seal s WHERE (s.run_id, s.number) = (v.run_id, 0))",
                "結果の SHA-256 / SHA-256 of all that the run stored",
            ),
        ],
    )
    define_view(
        "quantity",
        "計算結果が持つ項目 / A row for each run and quantity",
        [
            ("run_id", "q.run_id", _RUN_ID),
            ("quantity", "q.name", _NAME),
            ("label", "q.declaration #>> '{label,ja}'", "項目名（日本語） / Label, in Japanese"),
            (
                "unit",
                "q.declaration ->> 'unit'",
                "単位。ratio は 0～1 / Unit; a ratio is from 0 to 1",
            ),
            ("label_en", "q.declaration #>> '{label,en}'", "項目名（英語） / Label, in English"),
            (
                "total",
                "q.declaration ->> 'total'",
                "市区町村ごとの集計方法。集計しない項目は NULL / sum, mean, max or min; NULL if it has no totals",
            ),
            (
                "in_cells",
                "(q.declaration -> 'in_cells')::boolean",
                "メッシュごとの値があるか / Whether cells have it",
            ),
            (
                "consequence",
                "q.declaration ->> 'consequence'",
                "被害の種類 / The consequence that it belongs to",
            ),
            (
                "whole_area",
                "(q.totals ->> '')::float8",
                "計算範囲全体の集計値 / Its total for the whole area",
            ),
            ("position", "q.position", "表示順 / Its place in the run's list"),
        ],
        "results.quantity q",
    )
    own_column = " ".join(f"WHEN '{name}' THEN b.{name}" for name in _OWN_COLUMNS)
    define_view(
        "cell_value",
        "メッシュ・項目ごとの値。run_id と quantity で絞り込んでください"
        " / A row for each run, cell and quantity; filter by run_id and quantity",
        [
            ("run_id", "q.run_id", _RUN_ID),
            (
                "mesh_code",
                "results.mesh_code(b.block, b.side, c.place / b.side, c.place % b.side)",
                "メッシュコード / Mesh code",
            ),
            ("quantity", "q.name", _NAME),
            ("value", "nullif(c.value, 'NaN')", _VALUE),
            _SAMPLE,
        ],
        f"""results.quantity q
        JOIN public.scenarios_run r ON r.id = q.run_id
        JOIN results.cell_block b ON b.run_id = q.run_id
        CROSS JOIN LATERAL unnest(b.place, CASE q.name {own_column}
            WHEN 'governing_source' THEN b.source::real[]
            WHEN 'collapsed_buildings' THEN ARRAY(
                SELECT CASE WHEN standing = 0 AND shaking <> 'NaN' THEN 0 ELSE standing * rate END
                FROM unnest(b.buildings, b.collapse_rate, b.intensity) AS u (standing, rate, shaking))
            ELSE (SELECT value FROM results.cell_quantity x
                WHERE (x.run_id, x.quantity, x.block) = (b.run_id, q.name, b.block))
        END) AS c (place, value)
        WHERE (q.declaration -> 'in_cells')::boolean""",
    )
    define_view(
        "municipality_value",
        "市区町村・項目ごとの集計値 / A row for each run, municipality and quantity that has totals",
        [
            ("run_id", "q.run_id", _RUN_ID),
            (
                "municipality_code",
                "t.code",
                "市区町村コード（5桁） / Municipality code, five digits",
            ),
            ("quantity", "q.name", _NAME),
            ("value", "t.value::float8", _VALUE),
            _SAMPLE,
        ],
        """results.quantity q JOIN public.scenarios_run r ON r.id = q.run_id,
        jsonb_each_text(q.totals) AS t (code, value) WHERE t.code <> '' """,
    )


def upgrade() -> None:
    run_sql(_FUNCTIONS)
    _tables()
    _time_of_comparisons()
    _views()
