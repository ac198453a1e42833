"""Importing each module registers its admins."""

from stations.admin import analyses, catalogue, observed, surveys, telegrams

__all__ = ["analyses", "catalogue", "observed", "surveys", "telegrams"]
