"""The colours of intensity, PGV, AVS30, collapse and counts."""

from math import log10

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from core.scales import NO_DATA, Scale, stepped
from engine.jma import class_index
from engine.mesh import Mesh
from engine.site.landform import CABINET_OFFSET
from ground.labels import CLASS_LABELS

_REDS = "#fffaf0 #fee8b6 #fdc171 #f98f45 #e5542b #b31f1b #670b12"


def per_cell(title: StrOrPromise, mesh: Mesh, scale: float = 1) -> Scale:
    """For counts, in steps that suit the size of a cell."""
    unit = scale * 10 ** round(log10(1600 / mesh.block_cells))
    edges = tuple(unit * step for step in (1, 10, 30, 100, 300, 1000))
    return stepped(title, edges, _REDS, unknown_label=NO_DATA)


COLLAPSE_PERCENT = stepped(
    _("Collapse rate (percent)"),
    (0.1, 2.5, 5, 10, 25, 50),
    _REDS,
    unknown_label=_("No buildings, or no data"),
)

# Soft ground, which amplifies, is warm; the two ends differ in lightness as well as in hue.
AVS30 = stepped(
    _("AVS30 (m/s)"),
    (150, 200, 250, 300, 400, 500, 600, 700),
    "#8c1d18 #c8452c #ee8545 #fbc172 #f7efb4 #c5e3c0 #8cc7c2 #569cc0 #38659f",
    unknown_label=_("Water or no data"),
)

# JMA's hues. Its own colours print 0 and 1, 4 and 5−, and 6+ and 7 as the same grey, so four
# differ in lightness from JMA's, which are noted. From 4 up, each class is darker than the last.
CLASS_COLOURS = {
    "0": "#ffffff",  # JMA gives it none
    "1": "#d9daf7",  # f2f2ff
    "2": "#00aaff",
    "3": "#0041ff",
    "4": "#fff2b0",  # fae696
    "5-": "#f7d500",  # ffe600
    "5+": "#ff9900",
    "6-": "#ff2800",
    "6+": "#a50021",
    "7": "#560050",  # b40068
}
DARK_CLASSES = ("3", "6+", "7")  # white text reads better on these

INTENSITY = Scale(
    _("Intensity"), tuple(CLASS_COLOURS.values()), tuple(CLASS_LABELS.values()), class_index
)
PGV = stepped(
    _("PGV (cm/s)"),
    (1, 2, 5, 10, 20, 30, 50, 75, 100),
    "#f7fbe1 #e3f0b2 #b9dfa0 #7cc79b #48ab9f #2f88a5 #35639f #433f8a #471f66 #2d0a3c",
)


# By JCODE: mountains brown, volcanoes red, terraces orange, lowlands green, made land violet.
_LANDFORM_COLOURS = (
    "#dfeaf2 #7a5c3e #a88860 #c9ab7c #a23b3b #cf7468 #e3a79a #d9822b #f0a94b #f7d27a #7fb069 "
    "#b5d96b "
    "#f2ef7a #4fae9b #2b7a9b #8fd3d0 #e8e0a8 #fff7c9 #b8e0c2 #8f7fc4 #c77dba #555555 #c9c9b0 "
    "#6fa8dc #a4c8ec"
)


def landform_colour(code: int) -> str:
    """The colour of a JCODE, or of one of the Cabinet Office's classes."""
    return _LANDFORM_COLOURS.split()[code % CABINET_OFFSET % 25]
