"""The report's chapters on the detailed method."""

from collections.abc import Iterator
from functools import partial

from django.utils.translation import gettext as _

from scenarios.exports.report_blocks import Block, Figure, block, pictures, table_block
from scenarios.models import Run
from scenarios.pages import wave_charts, wave_tables
from scenarios.waves.frozen import characterised_source

_MOST_CHARTS = 12


def source_chapter(run: Run, figure: Figure) -> Iterator[Block]:
    source, sheet = characterised_source(run.frozen), wave_tables.recipe_sheet(run)
    yield block("heading", _("Source parameters"))
    yield pictures(
        figure(partial(wave_charts.draw_source, source), wave_charts.source_size_in(source))
    )
    yield table_block("lL", [_("Item"), _("Value")], sheet["outer"])
    yield block("text", sheet["note"])
    yield table_block("Lrrrrrr", sheet["headings"], sheet["patches"], [1] * 7)


def wave_chapters(run: Run, figure: Figure) -> Iterator[Block]:
    yield block("heading", _("Check against the attenuation relation"))
    yield block("text", wave_tables.verdict(run))
    yield pictures(figure(partial(wave_charts.draw_check, run), wave_charts.CHECK_IN))
    headings, rows = wave_tables.site_figures(run)
    if rows:
        yield block("heading", _("Waves on the engineering bedrock"))
        yield table_block("L" + "r" * 8, headings, rows, [1.8, *[1] * 8])
    for site in wave_tables.sites_of(run, series=True)[:_MOST_CHARTS]:
        yield pictures(figure(partial(wave_charts.draw_site, site), wave_charts.SITE_IN))
