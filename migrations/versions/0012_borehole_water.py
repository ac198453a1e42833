"""A borehole's water level, and whether it is the sample's."""

from migrations.more_columns import add_columns

revision = "0012"
down_revision = "0011"


def upgrade() -> None:
    add_columns(
        "borehole",
        [
            (
                "water_m",
                "coalesce(b.entered_water_m, b.water_m)",
                "地下水位（GL− m）。入力値、なければファイルの値 / Staff's, or else the file's",
            ),
            ("is_sample", "b.is_sample", "サンプル用の架空データ / Invented for the sample"),
        ],
        "JOIN public.ground_borehole b ON b.id = v.id",
    )
