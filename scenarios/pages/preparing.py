"""Make a run's page before anybody asks, since its first visitor would otherwise wait for it."""

from django.conf import settings
from django.utils import translation

from scenarios.consequences.base import DEFAULT_RETROFIT_PERCENT
from scenarios.maps.first_view import DESKTOP_MAPS_PX, opening_extent, opening_tiles
from scenarios.maps.layers import DEFAULT_REACH
from scenarios.maps.outlines import outlines_json
from scenarios.maps.tiles import run_tile
from scenarios.models import Run
from scenarios.pages.run import page_parts, tab_html


def prepare_page(run: Run) -> None:
    """Put in the cache its page, its large tabs, its outlines and a large screen's first tiles."""
    assert run.extent
    choices = DEFAULT_REACH, DEFAULT_RETROFIT_PERCENT
    with translation.override(settings.LANGUAGE_CODE):
        tabs = page_parts(run, *choices)["tabs"]
        for tile in opening_tiles(opening_extent(run, []), run.extent.extent, DESKTOP_MAPS_PX):
            run_tile(run, "intensity", *tile)
        for tab in tabs:
            if not tab["content_html"]:
                tab_html(run, tab["name"], *choices)
        outlines_json(run)
