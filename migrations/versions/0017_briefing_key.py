"""The key that every other view with a geometry has."""

from migrations.more_columns import add_columns

revision = "0017"
down_revision = "0016"


def upgrade() -> None:
    add_columns("briefing", [("id", "v.briefing_id", "行の番号（QGIS 用） / Key, for QGIS")])
