"""Which scenario is worst for a town, or for a point?"""

from typing import Any

from engine.mesh import MESHES
from scenarios.results.views import select

# Each scenario speaks through its adopted run, or else its latest one that isn't archived.
_STANDING = """
    SELECT DISTINCT ON (scenario_id) id, scenario_name, mesh, uses_sample, adopted
    FROM scenarios_run WHERE status = 'done' AND (adopted OR NOT archived)
    ORDER BY scenario_id, adopted DESC, id DESC"""
_COLUMNS = "r.id AS run_id, r.scenario_name AS scenario, r.uses_sample, r.adopted"
_ORDER = "ORDER BY r.uses_sample, intensity DESC, r.id LIMIT 200"


def worst_for_town(code: str) -> list[dict[str, Any]]:
    """Strongest first. For a maximum map, `source` names the fault that governs."""
    return select(
        f"""SELECT {_COLUMNS}, m.intensity_max AS intensity, m.pgv_max AS pgv, (
                SELECT s.code || ' ' || s.name FROM results.source_municipality t
                JOIN results.source s USING (run_id, number)
                WHERE (t.run_id, t.code) = (m.run_id, m.code) ORDER BY t.intensity_max DESC LIMIT 1
            ) AS source
        FROM ({_STANDING}) r JOIN results.municipality m ON m.run_id = r.id
        WHERE m.code = %s AND m.cells > 0 {_ORDER}""",
        [code],
    )


def worst_for_point(lat_deg: float, lon_deg: float) -> list[dict[str, Any]]:
    located = [
        divmod(int(mesh.keys_at(lat_deg, lon_deg)), mesh.block_cells) for mesh in MESHES.values()
    ]
    return select(
        f"""SELECT {_COLUMNS}, b.intensity[i] AS intensity, b.pgv[i] AS pgv,
            s.code || ' ' || s.name AS source
        FROM ({_STANDING}) r
        JOIN unnest(%s::text[], %s::integer[]) AS cell (mesh, place) USING (mesh)
        JOIN results.whole_block b ON (b.run_id, b.block) = (r.id, %s)
        CROSS JOIN array_position(b.place, cell.place) i
        LEFT JOIN results.source s ON (s.run_id, s.number) = (r.id, b.source[i])
        WHERE b.intensity[i] <> 'NaN' {_ORDER}""",
        [list(MESHES), [place for _block, place in located], located[0][0]],
    )
