"""The land: ground models with their mesh cells, and municipalities."""

from compat import finder

finder.install()
