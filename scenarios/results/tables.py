"""The tables of the `results` schema. Triggers keep their rows from ever changing."""

import sqlalchemy as sa
from geoalchemy2 import Geometry
from sqlalchemy.dialects.postgresql import ARRAY, JSONB, REAL

from ground.geometry import SRID
from scenarios.results.columns import LOSSES as LOSSES
from scenarios.results.columns import TOWN_AMOUNTS, TOWN_GAPS
from scenarios.results.columns import TOWN_DAMAGE as TOWN_DAMAGE

WAVE_COLUMNS = ("pgv_engineering", "bedrock_vs", "residual_log10")
SITE_FIGURES = ("distance_km", "bedrock_vs", "pgv", "pga", "long_period_response")
SITE_SERIES = (
    "period_s",
    *(f"{kind}_{part}" for kind in ("velocity", "acceleration", "psv") for part in ("ns", "ew")),
)

metadata = sa.MetaData(schema="results")

# Django owns this table; it is named here only so that the foreign keys can point at it.
_run = sa.Table("scenarios_run", metadata, sa.Column("id", sa.BigInteger), schema=sa.BLANK_SCHEMA)


def _run_id() -> sa.Column[int]:
    return sa.Column("run_id", sa.ForeignKey(_run.c.id, ondelete="CASCADE"), primary_key=True)


# A row for each run and 10 km block; the arrays are parallel, and unknown is NaN. An array is
# NULL if the run has no such quantity.
cell_block = sa.Table(
    "cell_block",
    metadata,
    _run_id(),
    sa.Column("block", sa.Integer, primary_key=True),
    sa.Column("side", sa.Integer, nullable=False),  # cells along the block's side
    # These three are NULL in a run that shares its land. The view `whole_block` fills them in.
    sa.Column("place", ARRAY(sa.Integer)),  # row by row from the south-west
    sa.Column("municipality", ARRAY(sa.Integer)),  # its code; 0 for none
    sa.Column("avs30", ARRAY(REAL)),
    sa.Column("distance_km", ARRAY(REAL)),
    sa.Column("pgv_bedrock", ARRAY(REAL)),
    sa.Column("pgv", ARRAY(REAL)),
    sa.Column("intensity", ARRAY(REAL), nullable=False),
    sa.Column("sigma_log10", ARRAY(REAL)),
    sa.Column("pga", ARRAY(REAL)),
    sa.Column("correction_log10", ARRAY(REAL)),  # only if corrected by observations
    sa.Column("source", ARRAY(sa.Integer)),  # only in a maximum map: the governing fault's number
    *(sa.Column(name, ARRAY(REAL)) for name in ("population", "buildings", "collapse_rate")),
    sa.Column("stock", sa.LargeBinary),  # each class of building, as in ground.CountBlock
    *(sa.Column(name, ARRAY(REAL)) for name in WAVE_COLUMNS),  # only by the detailed method
)

# Every quantity that has no column in cell_block. Its array is parallel to that block's `place`.
# A block in which it is unknown throughout needs no row.
cell_quantity = sa.Table(
    "cell_quantity",
    metadata,
    _run_id(),
    sa.Column("quantity", sa.Text, primary_key=True),
    sa.Column("block", sa.Integer, primary_key=True),
    sa.Column("value", ARRAY(REAL), nullable=False),
)

# The cells that large runs have in common, stored once: see land.py.
land = sa.Table(
    "land",
    metadata,
    sa.Column("id", sa.BigInteger, primary_key=True),
    sa.Column("checksum", sa.Text, nullable=False),
    sa.Column("digests", JSONB, nullable=False),  # of its blocks' arrays, for seals
)
land_block = sa.Table(
    "land_block",
    metadata,
    sa.Column("land_id", sa.ForeignKey(land.c.id, ondelete="CASCADE"), primary_key=True),
    sa.Column("block", sa.Integer, primary_key=True),
    *(sa.Column(name, ARRAY(sa.Integer), nullable=False) for name in ("place", "municipality")),
    sa.Column("avs30", ARRAY(REAL), nullable=False),
    sa.Column("landform", ARRAY(REAL)),  # the view `whole_quantity` adds it to cell_quantity
)
run_land = sa.Table(
    "run_land", metadata, _run_id(), sa.Column("land_id", sa.ForeignKey(land.c.id), nullable=False)
)

# The run's own list of quantities: see scenarios/quantities.py.
quantity = sa.Table(
    "quantity",
    metadata,
    _run_id(),
    sa.Column("name", sa.Text, primary_key=True),
    sa.Column("position", sa.Integer, nullable=False),
    sa.Column("declaration", JSONB, nullable=False),
    sa.Column("totals", JSONB, nullable=False),  # by municipality code; "" is the whole area
)

# Figures that only its page and its report give, such as the ±1σ ranges and the Recipe's sheet.
statement = sa.Table(
    "statement",
    metadata,
    _run_id(),
    sa.Column("name", sa.Text, primary_key=True),
    sa.Column("figures", JSONB, nullable=False),
)

# Digests of everything that the run has stored: see seal.py.
seal = sa.Table(
    "seal",
    metadata,
    _run_id(),
    sa.Column("number", sa.Integer, primary_key=True),
    sa.Column("sealed_at", sa.DateTime(timezone=True), nullable=False),
    sa.Column("at_upgrade", sa.Boolean, nullable=False),
    sa.Column("last_station_id", sa.BigInteger, nullable=False),
    sa.Column("digests", JSONB, nullable=False),
    sa.Column("checksum", sa.Text, nullable=False),
)

# When each earthquake's observations last changed. A trigger on them keeps it.
observed_at = sa.Table(
    "observed_at",
    metadata,
    sa.Column("earthquake_id", sa.BigInteger, primary_key=True, autoincrement=False),
    sa.Column("changed_at", sa.DateTime(timezone=True), nullable=False),
)

# Each municipality as it was named and drawn when the run was made.
municipality = sa.Table(
    "municipality",
    metadata,
    _run_id(),
    sa.Column("code", sa.Text, primary_key=True),
    sa.Column("name", sa.Text, nullable=False),
    sa.Column("name_en", sa.Text, nullable=False),
    sa.Column("cells", sa.Integer, nullable=False),  # those with a result
    sa.Column("cells_without_result", sa.Integer, nullable=False),
    sa.Column("area_km2", sa.Double, nullable=False),
    sa.Column("area_without_result_km2", sa.Double, nullable=False),
    sa.Column("intensity_min", REAL),
    sa.Column("intensity_max", REAL),
    sa.Column("pgv_max", REAL),
    sa.Column("sigma_at_max", REAL),
    *(sa.Column(name, sa.Double) for name in TOWN_AMOUNTS),
    *(sa.Column(name, sa.Integer) for name in TOWN_GAPS),
    sa.Column("outline", Geometry("MULTIPOLYGON", SRID, spatial_index=False), nullable=False),
    sa.Column("label_point", Geometry("POINT", SRID, spatial_index=False), nullable=False),
)

municipality_class = sa.Table(
    "municipality_class",
    metadata,
    _run_id(),
    sa.Column("code", sa.Text, primary_key=True),
    sa.Column("intensity_class", sa.Text, primary_key=True),
    sa.Column("cells", sa.Integer, nullable=False),
    sa.Column("area_km2", sa.Double, nullable=False),
    sa.Column("population", sa.Double),
)

municipality_damage = sa.Table(
    "municipality_damage",
    metadata,
    _run_id(),
    sa.Column("code", sa.Text, primary_key=True),
    sa.Column("building_class", sa.Text, primary_key=True),
    *(sa.Column(name, sa.Double) for name in LOSSES),
)

facility = sa.Table(
    "facility",
    metadata,
    _run_id(),
    sa.Column("number", sa.Integer, primary_key=True),
    *(
        sa.Column(name, sa.Text, nullable=False)
        for name in ("name", "kind", "address", "mesh_code")
    ),
    *(sa.Column(name, sa.Double, nullable=False) for name in ("lat_deg", "lon_deg")),
    sa.Column("municipality_code", sa.Text),
    *(sa.Column(name, REAL) for name in ("pgv", "intensity")),
)

# The faults of a maximum map, and each one's own result in each municipality.
source = sa.Table(
    "source",
    metadata,
    _run_id(),
    sa.Column("number", sa.Integer, primary_key=True),
    sa.Column("code", sa.Text, nullable=False),
    sa.Column("name", sa.Text, nullable=False),
)
source_municipality = sa.Table(
    "source_municipality",
    metadata,
    _run_id(),
    sa.Column("code", sa.Text, primary_key=True),
    sa.Column("number", sa.Integer, primary_key=True),
    sa.Column("cells_4_or_above", sa.Integer, nullable=False),
    sa.Column("intensity_min", REAL, nullable=False),
    sa.Column("intensity_max", REAL, nullable=False),
)

# Rows may be added after the run, and a station's newest counts: see shaking/station_values.py.
station = sa.Table(
    "station",
    metadata,
    sa.Column("id", sa.BigInteger, primary_key=True),
    sa.Column("run_id", sa.ForeignKey(_run.c.id, ondelete="CASCADE"), nullable=False),
    sa.Column("station_id", sa.BigInteger, nullable=False),
    *(sa.Column(name, sa.Text, nullable=False) for name in ("code", "name", "avs30_basis")),
    *(sa.Column(name, sa.Double) for name in ("lat_deg", "lon_deg", "elevation_m")),
    *(sa.Column(name, REAL) for name in ("avs30_m_s", "distance_km", "pgv_bedrock", "pga_bedrock")),
    *(sa.Column(name, REAL) for name in ("pgv", "pga", "intensity", "sigma_log10")),  # uncorrected
    *(sa.Column(name, REAL) for name in ("pgv_corrected", "pgv_loo", "loo_residual_log10")),
    sa.Column("intensity_loo", REAL),  # only if the intensity is no formula of `pgv_loo`
    sa.Index("station_of_run", "run_id", "station_id"),
)

# Of a detailed run: the motion on the engineering bedrock at its chosen sites.
site = sa.Table(
    "site",
    metadata,
    _run_id(),
    sa.Column("number", sa.Integer, primary_key=True),
    sa.Column("name", sa.Text, nullable=False),
    *(sa.Column(name, sa.Double, nullable=False) for name in ("lat_deg", "lon_deg", "rate_hz")),
    *(sa.Column(name, REAL, nullable=False) for name in SITE_FIGURES),
    sa.Column("long_period_class", sa.Integer, nullable=False),
    *(sa.Column(name, ARRAY(REAL), nullable=False) for name in SITE_SERIES),
)

# And the part of a 3-D velocity model that it used, as in ground.DepthBlock.
depth_block = sa.Table(
    "depth_block",
    metadata,
    _run_id(),
    sa.Column("block", sa.Integer, primary_key=True),
    sa.Column("place", ARRAY(sa.Integer), nullable=False),
    sa.Column("tops", sa.LargeBinary, nullable=False),
)
