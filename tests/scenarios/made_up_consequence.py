"""A consequence that Yuremap does not have, declared as a real one would be: in one file."""

from functools import partial

import numpy as np

from engine.totalling import Total
from ground.maps.scales import per_cell
from imports.formats import values
from scenarios.consequences.base import Consequence
from scenarios.options import Setting
from scenarios.quantities import Quantity
from scenarios.results.outcome import Outcome


class BrokenPipes(Consequence):
    """On back marsh (landform 13), so many for each step of intensity above 4."""

    name, key, title = "pipes", "pipes-1", "Water supply"
    needs = ("intensity", "landform")
    settings = (Setting("pipes_per_step", "pipes broken by each step", values.Number(0, 99), 2),)
    quantities = (
        Quantity(
            name="broken_pipes",
            label="Broken pipes",
            unit="pipes",
            scale=partial(per_cell, ""),
            total=Total.SUM,
        ),
    )
    limits = ("Only the mains are counted.",)

    def compute(self, run, cells, settings):
        steps = np.maximum(cells["intensity"] - 4, 0) * (cells["landform"] == 13)
        return Outcome(cells={"broken_pipes": settings["pipes_per_step"] * steps})
