"""Store and read what only a detailed run has: its sites, and its part of a 3-D velocity model."""

from typing import Any

import sqlalchemy as sa

from core.array_columns import copy_cells, read_cells
from engine.cells import Cells
from engine.mesh import MESHES
from scenarios.models import Run
from scenarios.results import tables
from scenarios.results.connection import connect

_DEPTHS = tables.depth_block.fullname.split(".")


def store_tops(run_id: int, tops: Cells) -> None:
    """Keep the part of a 3-D velocity model that a run used."""
    copy_cells(_DEPTHS, ("run_id", run_id), "tops", tops)


def tops(run: Run) -> Cells | None:
    """The part of a 3-D velocity model that a run kept, if it used one."""
    mesh = run.frozen.waves and run.frozen.waves["model"]["mesh"]
    return read_cells(_DEPTHS, ("run_id", run.pk), "tops", MESHES[mesh]) if mesh else None


def sites(run_id: int, *, series: bool = False, number: int | None = None) -> list[dict[str, Any]]:
    table = tables.site
    columns = [column for column in table.c if series or column.name not in tables.SITE_SERIES]
    query = sa.select(*columns).where(table.c.run_id == run_id).order_by(table.c.number)
    with connect() as database:
        rows = database.execute(query if number is None else query.where(table.c.number == number))
        return [row._asdict() for row in rows]
