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


def store(run_id: int, sites: list[dict[str, Any]], tops: Cells | None) -> None:
    if tops:
        copy_cells(_DEPTHS, ("run_id", run_id), "tops", tops)
    if sites:
        with connect() as database:
            database.execute(tables.site.insert().values(run_id=run_id), sites)


def tops(run: Run) -> Cells | None:
    mesh = run.is_detailed and run.snapshot["waves"]["model"]["mesh"]
    return read_cells(_DEPTHS, ("run_id", run.pk), "tops", MESHES[mesh]) if mesh else None


def sites(run_id: int, *, series: bool = False, number: int | None = None) -> list[dict[str, Any]]:
    table = tables.site
    columns = [column for column in table.c if series or column.name not in tables.SITE_SERIES]
    query = sa.select(*columns).where(table.c.run_id == run_id).order_by(table.c.number)
    with connect() as database:
        rows = database.execute(query if number is None else query.where(table.c.number == number))
        return [row._asdict() for row in rows]
