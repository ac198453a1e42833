"""Liquefaction: FL by depth and PL from a borehole's log, and the log that each cell takes."""
