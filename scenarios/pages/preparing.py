"""Make a large run's page before anybody asks, since its first visitor would wait seconds."""

from django.conf import settings
from django.utils import translation

from core.tiles import tiles_covering
from scenarios.consequences.base import DEFAULT_RETROFIT_PERCENT
from scenarios.maps.layers import DEFAULT_REACH
from scenarios.maps.outlines import outlines_json
from scenarios.maps.tiles import run_tile
from scenarios.models import Run
from scenarios.pages.run import page_parts

_WIDE_ZOOMS = (4, 5, 6)  # each of their tiles reads hundreds of blocks


def prepare_page(run: Run) -> None:
    """Put its page, its outlines and its widest tiles of intensity in the cache."""
    assert run.extent
    with translation.override(settings.LANGUAGE_CODE):
        page_parts(run, DEFAULT_REACH, DEFAULT_RETROFIT_PERCENT)
        outlines_json(run)
    for zoom in _WIDE_ZOOMS:
        for x, y in tiles_covering(zoom, *run.extent.extent):
            run_tile(run, "intensity", zoom, x, y)
