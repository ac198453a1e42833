"""Shaking maps made elsewhere: surface intensity or PGV by mesh code, in tables or GIS layers."""

from imports.formats.shaking.cases import ShakingCase, read_shaking

__all__ = ["ShakingCase", "read_shaking"]
