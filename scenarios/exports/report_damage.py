"""The report's chapters on damage."""

from collections.abc import Iterator
from functools import partial

from django.utils.translation import gettext as _

from scenarios.consequences.tables import damage_tables, printed
from scenarios.exports import picture
from scenarios.exports.report_blocks import Block, Figure, block, pictures, table_block
from scenarios.models import Run

_MOST_OF_A_LIST = 100


def damage_chapters(run: Run, figure: Figure) -> Iterator[Block]:
    """A chapter for each table of the run's consequences."""
    for table in damage_tables(run):
        if table.download_only:
            continue
        yield block("heading", table.title)
        if table.mapped:
            draw = partial(picture.draw_map, run, titled=False, layer=table.mapped)
            yield pictures(figure(draw, (7.2, 7.1)))
        note, rows = table.note, table.rows
        if widths := table.printed_widths:
            shown, text_columns, rows = (
                slice(len(widths)),
                table.text_columns,
                rows[:_MOST_OF_A_LIST],
            )
            if len(table.rows) > len(rows):
                note += " " + _("The workbook has them all.")
        else:  # a place needs no code beside its name
            shown, text_columns = slice(table.text_columns - 1, None), 1
            rows = [row for row in rows if not table.lacks_data(row)]
            if len(table.rows) > len(rows):
                note += " " + _(
                    "Municipalities that have no data, and are not listed: %(count)s."
                ) % {"count": len(table.rows) - len(rows)}
            widths = [2.0, *[1] * (len(table.headings) - table.text_columns)]
        if note:
            yield block("text", note.strip())
        align = "L".ljust(text_columns, "l").ljust(len(widths), "r")
        printed_rows = (list(map(printed, row[shown])) for row in rows)
        yield table_block(align, table.headings[shown], printed_rows, widths)
        if table.leads:  # the closing chapter has every limit, but these belong beside the figures
            yield from (block("item", text) for text in table.limits)
