"""How migrations add columns to a released view. Released ones use it: never change it."""

from alembic import op
from psycopg import sql

from migrations.views import run_sql


def add_columns(
    view: str,
    columns: list[tuple[str, str, str]],
    joins: str = "",
    replacing: dict[str, str] | None = None,
) -> None:
    """Add each (name, expression, comment) at a view's end, without restating what it has.

    Expressions and `joins` know its present rows as `v`. `replacing` gives some of its present
    columns a new expression, of the same type.
    """
    present = op.get_bind().exec_driver_sql(f"SELECT pg_get_viewdef('reports.{view}')").scalar_one()
    names = op.get_bind().exec_driver_sql(f"SELECT * FROM reports.{view} LIMIT 0").keys()
    expressions = {name: f'v."{name}"' for name in names} | (replacing or {})
    expressions |= {name: expression for name, expression, _comment in columns}
    selected = ", ".join(f'{expression} AS "{name}"' for name, expression in expressions.items())
    run_sql(
        f"CREATE OR REPLACE VIEW reports.{view} AS"
        f" SELECT {selected} FROM ({present.rstrip(';')}) v {joins}"
    )
    for name, _expression, comment in columns:
        run_sql(f"COMMENT ON COLUMN reports.{view}.{name} IS {sql.quote(comment)}")
