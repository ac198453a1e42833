"""The municipal outlines of a run's map."""

import json

from django.utils.translation import get_language

from core.cache import cached
from ground.maps.base import towns_json
from scenarios.models import Run
from scenarios.results.seal import first_seal

_DRAWN = ("name", "name_en", "outline", "label_point")


def outlines_json(run: Run) -> bytes:
    """What the map's script reads. Runs that have the same outlines share it."""

    def make() -> bytes:
        from scenarios.results import read  # SQLAlchemy is slow to load

        towns = towns_json(read.outlines(run.pk))
        return json.dumps({"towns": towns}, ensure_ascii=False, separators=(",", ":")).encode()

    seal = first_seal(run.pk)
    drawn = [seal.digests.get(f"municipality.{name}") for name in _DRAWN] if seal else run.identity
    return cached(("outlines", drawn, get_language()), make)
