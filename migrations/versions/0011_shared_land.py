"""Land that large runs share, the cache, and quick ways to part of a run."""

import re

import sqlalchemy as sa
from alembic import op
from psycopg import sql
from sqlalchemy.dialects.postgresql import ARRAY, JSONB, REAL

from migrations.views import run_sql

revision = "0011"
down_revision = "0010"

_SHARED = ("place", "municipality", "avs30")
_BLOCK_CODE = (
    "2次メッシュコード（約10 km 四方）。これで絞り込むと速くなります"
    " / Code of its 10 km block: a filter on this is quick"
)

_GUARDS = """
CREATE FUNCTION results.guard_land() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF TG_OP = 'INSERT' THEN
        IF NOT EXISTS (SELECT FROM results.run_land WHERE land_id = NEW.land_id) THEN
            RETURN NEW;
        END IF;
    ELSIF TG_OP = 'DELETE' AND NOT EXISTS (SELECT FROM results.land WHERE id = OLD.land_id) THEN
        RETURN OLD;
    END IF;
    RAISE integrity_constraint_violation USING MESSAGE = 'The results of a run are frozen.';
END $$;
CREATE TRIGGER frozen BEFORE INSERT OR UPDATE OR DELETE ON results.land_block
    FOR EACH ROW EXECUTE FUNCTION results.guard_land();
CREATE TRIGGER frozen_whole BEFORE TRUNCATE ON results.land_block EXECUTE FUNCTION results.guard();
CREATE TRIGGER frozen BEFORE INSERT OR UPDATE OR DELETE ON results.run_land
    FOR EACH ROW EXECUTE FUNCTION results.guard();
CREATE TRIGGER frozen_whole BEFORE TRUNCATE ON results.run_land EXECUTE FUNCTION results.guard();

-- Land goes with the last run that has it. A run that is still being stored has it locked.
CREATE FUNCTION results.drop_unused_land() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    DELETE FROM results.land WHERE id IN (
        SELECT id FROM results.land WHERE id = OLD.land_id
            AND NOT EXISTS (SELECT FROM results.run_land WHERE land_id = OLD.land_id)
        FOR UPDATE SKIP LOCKED);
    RETURN NULL;
END $$;
CREATE TRIGGER drop_unused_land AFTER DELETE ON results.run_land
    FOR EACH ROW EXECUTE FUNCTION results.drop_unused_land();
"""

# The guard turned a run's whole snapshot into text at every report of progress, which for a maximum
# map took longer than the computing. Now it does so only for an update that names the snapshot.
_QUICKER_RUN_GUARD = """
CREATE OR REPLACE FUNCTION public.scenarios_run_guard() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
    open_columns text[] := '{adopted,archived}';
    changed record;
BEGIN
    IF TG_OP = 'DELETE' THEN
        IF OLD.adopted OR OLD.archived THEN
            RAISE integrity_constraint_violation
                USING MESSAGE = format('Run %s is adopted or archived.', OLD.id);
        END IF;
        RETURN OLD;
    END IF;
    IF OLD.status IN ('queued', 'running') THEN
        open_columns := '{status,progress,error,started_at,finished_at,engine_version,input_checksum,
            provenance,formulas,warnings,totals,uses_sample,intensity_max,extent}';
    END IF;
    changed := NEW;
    IF TG_NARGS = 0 THEN
        changed.snapshot := NULL;
        OLD.snapshot := NULL;
    END IF;
    IF to_jsonb(changed) - open_columns IS DISTINCT FROM to_jsonb(OLD) - open_columns THEN
        RAISE integrity_constraint_violation USING MESSAGE = format('Run %s is frozen.', OLD.id);
    END IF;
    RETURN NEW;
END $$;
CREATE TRIGGER frozen_snapshot BEFORE UPDATE OF snapshot ON public.scenarios_run
    FOR EACH ROW EXECUTE FUNCTION public.scenarios_run_guard('with the snapshot');
"""

# No query filters on a block's arrays, and analysing their elements took a core for many seconds
# after every large run or import.
_NO_ARRAY_STATISTICS = """
DO $$ DECLARE c record; BEGIN
    FOR c IN SELECT attrelid::regclass AS owner, attname FROM pg_attribute
        JOIN pg_class t ON t.oid = attrelid JOIN pg_type ON pg_type.oid = atttypid
        WHERE relkind = 'r' AND typcategory = 'A' AND NOT attisdropped
            AND (relnamespace = 'results'::regnamespace
                OR relnamespace = 'public'::regnamespace AND relname ~ '^(ground|scenarios)_.*block$')
    LOOP EXECUTE format('ALTER TABLE %s ALTER %I SET STATISTICS 0', c.owner, c.attname); END LOOP;
END $$
"""

_CACHE = """
CREATE SCHEMA cache;
COMMENT ON SCHEMA cache IS 'What can be made again. It may be emptied at any time.';
CREATE UNLOGGED TABLE cache.item (
    key text PRIMARY KEY,
    content bytea NOT NULL,
    used_on date NOT NULL DEFAULT current_date
);
ALTER TABLE cache.item ALTER content SET STORAGE EXTERNAL;
"""

# The first two read `results` as their owner. Bodies of this form are bound when they are created,
# so no caller's search_path can change what they read.
_FUNCTIONS = """
CREATE FUNCTION reports.at_place(lat double precision, lon double precision)
RETURNS TABLE (
    run_id bigint, mesh_code text, pgv real, intensity real, intensity_class text, scenario text,
    uses_sample boolean
) LANGUAGE sql STABLE STRICT SECURITY DEFINER SET search_path = pg_catalog
BEGIN ATOMIC
    SELECT b.run_id, results.mesh_code(b.block, b.side, cell.y, cell.x), nullif(b.pgv[i], 'NaN'),
        nullif(b.intensity[i], 'NaN'), reports.intensity_class(b.intensity[i]),
        r.scenario_name::text, r.uses_sample
    -- As in engine/mesh.py, in ticks of which every cell's edge is a whole number.
    FROM (
        SELECT round(lat * 360000000)::bigint AS north, round((lon - 100) * 360000000)::bigint AS east
        WHERE lat BETWEEN 0 AND 66.6 AND lon BETWEEN 100 AND 180 OFFSET 0
    ) ticks
    CROSS JOIN LATERAL (SELECT north / 30000000 AS up, east / 45000000 AS across) blocks
    CROSS JOIN public.scenarios_run r
    JOIN results.whole_block b ON b.run_id = r.id
        AND b.block = (up / 8 * 10000 + across / 8 * 100 + up % 8 * 10 + across % 8)::integer
    CROSS JOIN LATERAL (
        SELECT (north % 30000000 * b.side / 30000000)::integer AS y,
            (east % 45000000 * b.side / 45000000)::integer AS x
    ) cell
    CROSS JOIN array_position(b.place, cell.y * b.side + cell.x) i
    WHERE r.status = 'done' AND i IS NOT NULL
    ORDER BY b.run_id;
END;
COMMENT ON FUNCTION reports.at_place IS
    'この地点を含むすべての計算結果 / A row for each finished run that covers the point';

CREATE FUNCTION reports.blocks_of_municipality(run bigint, municipality_code text) RETURNS integer[]
LANGUAGE sql STABLE STRICT SECURITY DEFINER SET search_path = pg_catalog
RETURN ARRAY(
    SELECT b.block FROM results.whole_block b WHERE b.run_id = run
        AND (SELECT municipality_code::integer WHERE municipality_code ~ '^[0-9]{5}$')
            = ANY(b.municipality)
    ORDER BY 1);
COMMENT ON FUNCTION reports.blocks_of_municipality IS
    '市区町村にかかる2次メッシュ / The 10 km blocks in which a run has cells of a municipality';

CREATE FUNCTION reports.blocks_in_box(
    west double precision, south double precision, east double precision, north double precision
) RETURNS integer[] LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
RETURN ARRAY(
    SELECT up / 8 * 10000 + across / 8 * 100 + up % 8 * 10 + across % 8
    FROM generate_series(
            floor(greatest(south, 0) * 12)::integer, floor(least(north, 66.6) * 12)::integer) up,
        generate_series(
            floor((greatest(west, 100) - 100) * 8)::integer,
            floor((least(east, 180) - 100) * 8)::integer) across
    ORDER BY 1);
COMMENT ON FUNCTION reports.blocks_in_box IS '範囲にかかる2次メッシュ / The 10 km blocks that a box touches';

-- These two are parsed when called, so they gain whatever columns the view gains.
CREATE FUNCTION reports.cells_in_municipality(run bigint, code text)
RETURNS SETOF reports.cell_result LANGUAGE sql STABLE AS $$
    SELECT * FROM reports.cell_result WHERE run_id = run AND municipality_code = code
        AND block_code = ANY((SELECT reports.blocks_of_municipality(run, code))::integer[])
$$;
COMMENT ON FUNCTION reports.cells_in_municipality IS
    '1つの市区町村の cell_result / The rows of cell_result for one municipality of a run';

CREATE FUNCTION reports.cells_in_box(
    run bigint, west double precision, south double precision, east double precision,
    north double precision
) RETURNS SETOF reports.cell_result LANGUAGE sql STABLE AS $$
    SELECT * FROM reports.cell_result
    WHERE run_id = run AND block_code = ANY(reports.blocks_in_box(west, south, east, north))
        AND lon >= west AND lon < east AND lat >= south AND lat < north
$$;
COMMENT ON FUNCTION reports.cells_in_box IS
    '範囲内の cell_result / The rows of cell_result whose centre is in a box';
"""


def _tables() -> None:
    op.create_table(
        "land",
        sa.Column("id", sa.BigInteger, primary_key=True),
        sa.Column("checksum", sa.Text, nullable=False),
        sa.Column("digests", JSONB, nullable=False),
        schema="results",
    )
    land = sa.ForeignKey("results.land.id", ondelete="CASCADE")
    op.create_table(
        "land_block",
        sa.Column("land_id", sa.BigInteger, land, primary_key=True),
        sa.Column("block", sa.Integer, primary_key=True),
        sa.Column("place", ARRAY(sa.Integer), nullable=False),
        sa.Column("municipality", ARRAY(sa.Integer), nullable=False),
        sa.Column("avs30", ARRAY(REAL), nullable=False),
        sa.Column("landform", ARRAY(REAL)),
        schema="results",
    )
    run = sa.ForeignKey("public.scenarios_run.id", ondelete="CASCADE")
    op.create_table(
        "run_land",
        sa.Column("run_id", sa.BigInteger, run, primary_key=True),
        sa.Column("land_id", sa.BigInteger, sa.ForeignKey("results.land.id"), nullable=False),
        schema="results",
    )
    query = "SELECT 'lz4' = ANY(enumvals) FROM pg_settings WHERE name = 'default_toast_compression'"
    has_lz4 = op.get_bind().exec_driver_sql(query).scalar()
    repetitive = "SET COMPRESSION lz4" if has_lz4 else "SET STORAGE EXTERNAL"
    run_sql("ALTER TABLE results.land_block ALTER place SET STORAGE EXTERNAL")
    for column in ("municipality", "avs30", "landform"):
        run_sql(f"ALTER TABLE results.land_block ALTER {column} {repetitive}")
    for column in _SHARED:
        op.alter_column("cell_block", column, nullable=True, schema="results")


def _whole_views() -> None:
    """A run's blocks, whether their land is their own or shared."""
    names = op.get_bind().exec_driver_sql("SELECT * FROM results.cell_block LIMIT 0").keys()
    of_land = (
        "coalesce(b.{0}, (SELECT {0} FROM results.run_land u JOIN results.land_block l"
        " USING (land_id) WHERE (u.run_id, l.block) = (b.run_id, b.block))) AS {0}"
    )
    columns = ", ".join(of_land.format(name) if name in _SHARED else f"b.{name}" for name in names)
    run_sql(f"""
        CREATE VIEW results.whole_block AS SELECT {columns} FROM results.cell_block b;
        CREATE VIEW results.whole_quantity AS
            SELECT run_id, quantity, block, value FROM results.cell_quantity
            UNION ALL SELECT run_id, 'landform', block, landform
            FROM results.run_land JOIN results.land_block USING (land_id) WHERE landform IS NOT NULL
    """)


def _reports_on_whole_views() -> None:
    """Have every view of cells read those, and give each cell its block's code."""
    query = """SELECT viewname, definition FROM pg_views
        WHERE schemaname = 'reports' AND definition ~ 'results[.]cell_(block|quantity)'"""
    for name, present in op.get_bind().exec_driver_sql(query).all():
        definition = present.replace("results.cell_block", "results.whole_block")
        definition = definition.replace("results.cell_quantity", "results.whole_quantity")
        if is_of_cells := name in ("cell_result", "cell_value", "cell_waves"):
            main_from = r"(?=\sFROM \(*results\.(whole_block b|quantity q)\b)"
            definition = re.sub(main_from, ", b.block AS block_code", definition, count=1)
        run_sql(
            f"CREATE OR REPLACE VIEW reports.{sql.Identifier(name).as_string()} AS {definition}"
        )
        if is_of_cells:
            run_sql(f"COMMENT ON COLUMN reports.{name}.block_code IS {sql.quote(_BLOCK_CODE)}")


def upgrade() -> None:
    _tables()
    run_sql(_GUARDS)
    _whole_views()
    _reports_on_whole_views()
    run_sql(_FUNCTIONS)
    run_sql(_CACHE)
    run_sql(_NO_ARRAY_STATISTICS)
    run_sql(_QUICKER_RUN_GUARD)
