"""The quantities of the ground and of shaking."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from django.utils.functional import lazy
from django.utils.translation import gettext_lazy as _

from core.scales import DIVERGING, PURPLES, stepped
from engine.arrays import Floats
from engine.totalling import Total
from ground.labels import landform_label
from ground.maps import scales
from scenarios.quantities import Category, Quantity

_GREENS = "#0b4a2f #1d7043 #3f9655 #72b96f #a9d694 #d6ecbd #f6fbe8"
_DISTINCT = (
    "#4477aa #ee6677 #228833 #ccbb44 #66ccee #aa3377 "
    "#ee7733 #009988 #882255 #99bb55 #8877dd #bb8866"
)

INTENSITY = Quantity(
    name="intensity",
    label=_("Instrumental intensity before rounding"),
    digits=2,
    scale=scales.INTENSITY,
    total=Total.MAX,
)
PGV = Quantity(
    name="pgv",
    label=_("PGV at the surface"),
    unit="cm/s",
    digits=2,
    file_digits=4,
    scale=scales.PGV,
    total=Total.MAX,
)
PGV_BEDROCK = replace(PGV, name="pgv_bedrock", label=_("PGV on bedrock"), total=None)
PGA = Quantity(
    name="pga",
    label=_("PGA"),
    unit="gal",
    digits=0,
    file_digits=2,
    scale=stepped("", (10, 25, 50, 100, 200, 300, 500, 750, 1000), " ".join(scales.PGV.colours)),
    total=Total.MAX,
)
SIGMA = Quantity(
    name="sigma_log10",
    label=_("Uncertainty (log)"),
    digits=2,
    scale=stepped("", (0.14, 0.17, 0.2, 0.23, 0.26, 0.3), PURPLES),
)
DISTANCE = Quantity(
    name="distance_km",
    label=_("Distance"),
    unit="km",
    file_digits=3,
    scale=stepped("", (5, 10, 20, 50, 100, 200), _GREENS),
)
AVS30 = Quantity(name="avs30", label="AVS30", unit="m/s", file_digits=2, scale=scales.AVS30)
CORRECTION = Quantity(
    name="correction_log10",
    label=_("Correction (log)"),
    digits=2,
    scale=stepped("", (-0.5, -0.3, -0.1, 0.1, 0.3, 0.5), DIVERGING),
)
CALIBRATION = replace(
    CORRECTION,
    name="calibration_log10",
    label=_("Learned calibration (log)"),
    scale=stepped("", (-0.3, -0.15, -0.05, 0.05, 0.15, 0.3), DIVERGING),
)
SEDIMENT_DEPTH = Quantity(
    name="sediment_depth_m",
    label=_("Depth to Vs 1,400 m/s"),
    unit="m",
    digits=0,
    scale=stepped("", (50, 100, 300, 600, 1000, 2000), PURPLES),
)
PGV_ENGINEERING = replace(
    PGV, name="pgv_engineering", label=_("PGV on the engineering bedrock"), file_digits=5
)
BEDROCK_VS = Quantity(
    name="bedrock_vs",
    label=_("Vs of the bedrock"),
    unit="m/s",
    digits=0,
    scale=stepped("", (400, 500, 700, 1000, 1500, 2500), _GREENS),
)
RESIDUAL = Quantity(
    name="residual_log10",
    label=_("Over the attenuation relation (log)"),
    digits=2,
    scale=stepped("", (-0.4, -0.23, -0.1, 0.1, 0.23, 0.4), DIVERGING),
)


def landform(codes: Floats) -> Quantity:
    """The landform, with the classes that occur: its two numberings can't share a legend."""
    occurring = np.flatnonzero(np.bincount(codes[~np.isnan(codes)].astype(np.int16))).tolist()
    label = lazy(landform_label, str)
    categories = [Category(code, label(code), scales.landform_colour(code)) for code in occurring]
    return Quantity(name="landform", label=_("Landform"), file_digits=0, categories=categories)


def governing_source(sources: Sequence[dict[str, Any]]) -> Quantity:
    """The number of the fault that governs a cell. Those that govern the most get a colour each."""
    ranked = sorted(enumerate(sources, 1), key=lambda numbered: -numbered[1]["cells"])
    colours = iter(_DISTINCT.split())
    categories = [
        Category(
            number,
            f"{source['code']} {source['name']}",
            next(colours, None) if source["cells"] else None,
            source["code"],
        )
        for number, source in ranked
    ]
    return Quantity(name="governing_source", label=_("Governing fault"), categories=categories)
