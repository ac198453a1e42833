"""Liquefaction: the index PL of each cell, from the boreholes in and near it."""

from scenarios.consequences.liquefaction.consequence import Liquefaction
from scenarios.consequences.registry import register

register(Liquefaction())
