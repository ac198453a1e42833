"""Faults, scenarios and their runs: the result store, maps and exports."""

from compat import finder

finder.install()
