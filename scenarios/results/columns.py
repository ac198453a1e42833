"""Where each quantity's cells are stored.

Those of the first release have columns in `results.cell_block`, which its views read. Every other
has rows in `results.cell_quantity`, and so needs no migration.
"""

import numpy as np

from engine.arrays import Floats

_OWN_COLUMNS = (
    *("municipality", "avs30", "distance_km", "pgv_bedrock", "pgv", "intensity", "sigma_log10"),
    *("pga", "correction_log10", "source", "population", "buildings", "collapse_rate", "stock"),
    *("pgv_engineering", "bedrock_vs", "residual_log10"),
)
_COLUMNS = {name: name for name in _OWN_COLUMNS} | {"governing_source": "source"}

# These are NULL in a block where they are unknown throughout. A run's first block has them anyway,
# since it tells which columns the run has.
OFTEN_UNKNOWN = ("population", "buildings", "collapse_rate")
# The columns of damage in the tables by municipality.
LOSSES = (
    *("buildings", "buildings_without_result", "collapsed_buildings", "deaths"),
    *("collapsed_if_retrofitted", "deaths_if_retrofitted"),
)
TOWN_AMOUNTS = ("population", "population_without_result", *LOSSES, "collapse_rate")
TOWN_GAPS = ("cells_without_population", "cells_without_stock")
TOWN_DAMAGE = (*TOWN_AMOUNTS, *TOWN_GAPS)  # NULL where the run has no such data


def column_of(name: str) -> str:
    """A quantity's column in `results.cell_block`, or "" if it has none."""
    return _COLUMNS.get(name, "")


def collapsed_in(buildings: Floats, collapse_rate: Floats, intensity: Floats) -> Floats:
    """Collapses by cell. A shaken cell with no building loses none, though it has no rate."""
    is_empty = (buildings == 0) & ~np.isnan(intensity)
    return np.where(is_empty, np.float32(0), buildings * collapse_rate)


# Those that are not stored, but follow from columns. `reports.cell_value` does the same sums.
DERIVED = {"collapsed_buildings": (collapsed_in, ("buildings", "collapse_rate", "intensity"))}
