"""Backups: one zip that holds everything, and restores on any supported PostgreSQL."""

from config.backups.restoring import holds_data, restore
from config.backups.writing import back_up

__all__ = ["back_up", "holds_data", "restore"]
