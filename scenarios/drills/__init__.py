"""Drills: a run, replayed as made-up telegrams that take the same way in as JMA's."""
