"""A table in WordprocessingML. python-docx's own calls take minutes over a table of Hokkaido."""

from scenarios.exports.reports import layout
from scenarios.exports.reports.document import CENTRE, PART, SUBTOTAL, TOTAL, Row, runs_of_groups
from scenarios.exports.reports.word_styles import TABLE_STYLE
from scenarios.exports.reports.word_xml import paragraph, run, shading, twips


def _cell(width_pt: float, fill: str, content: str, span: str = "") -> str:
    return (
        f'<w:tc><w:tcPr><w:tcW w:w="{twips(width_pt)}" w:type="dxa"/>{span}'
        f'{shading(fill) if fill else ""}<w:vAlign w:val="center"/></w:tcPr>{content}</w:tc>'
    )


def _heading_rows(part: layout.Part) -> str:
    """One row or two, which Word repeats on every page."""

    def heading(text: str, width_pt: float, span: str = "") -> str:
        return _cell(width_pt, layout.HEADING_FILL, paragraph("TableHeading", run(text)), span)

    upper, lower = list[str](), list[str]()
    for group in runs_of_groups(part.columns):
        first, width_pt = part.columns[group[0]], sum(part.widths_pt[n] for n in group)
        if first.group:
            upper.append(heading(first.group, width_pt, f'<w:gridSpan w:val="{len(group)}"/>'))
            lower += (heading(part.columns[n].heading, part.widths_pt[n]) for n in group)
        elif part.has_groups:
            upper.append(heading(first.heading, width_pt, '<w:vMerge w:val="restart"/>'))
            lower.append(heading("", width_pt, "<w:vMerge/>"))
        else:
            upper.append(heading(first.heading, width_pt))
    return "".join(
        f"<w:tr><w:trPr><w:cantSplit/><w:tblHeader/></w:trPr>{''.join(cells)}</w:tr>"
        for cells in (upper, lower)
        if cells
    )


def _row(part: layout.Part, row: Row, keeps_with_next: bool) -> str:
    cells, usual_fill = [], layout.TOTAL_FILL if row.kind in (SUBTOTAL, TOTAL) else ""
    for index, (cell, column) in enumerate(zip(row.cells, part.columns, strict=True)):
        properties = "<w:keepNext/>" if keeps_with_next else ""
        if row.kind == PART and index == 0:
            properties += f'<w:ind w:left="{twips(layout.INDENT_PT)}"/>'
        properties += f'<w:jc w:val="{CENTRE if cell.fill else column.align}"/>'
        # A total's figures stay regular: in a bold font that stands in, they would wrap.
        letters = "<w:b/>" if row.kind == TOTAL and index == 0 else ""
        letters += '<w:color w:val="FFFFFF"/>' if cell.is_dark else ""
        style_id = "TableSmall" if cell.is_small else "TableText"
        content = paragraph(style_id, run(cell.text, letters), properties)
        cells.append(_cell(part.widths_pt[index], cell.fill or usual_fill, content))
    whole = "" if part.may_break(row) else "<w:trPr><w:cantSplit/></w:trPr>"
    return f"<w:tr>{whole}{''.join(cells)}</w:tr>"


def table_xml(part: layout.Part) -> str:
    """One printed part of a table."""
    grid = "".join(f'<w:gridCol w:w="{twips(width_pt)}"/>' for width_pt in part.widths_pt)
    kept = len(part.rows) if part.stays_together else 0
    rows = (_row(part, row, number < kept) for number, row in enumerate(part.rows, 1))
    return (
        f'<w:tbl><w:tblPr><w:tblStyle w:val="{TABLE_STYLE}"/>'
        f'<w:tblW w:w="{twips(layout.WIDTH_PT)}" w:type="dxa"/><w:tblLayout w:type="fixed"/>'
        f"</w:tblPr><w:tblGrid>{grid}</w:tblGrid>{_heading_rows(part)}{''.join(rows)}</w:tbl>"
    )
