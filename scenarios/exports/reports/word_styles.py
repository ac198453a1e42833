"""The styles and the numbering of a Word report. Staff restyle the whole file through them."""

from typing import Any

from scenarios.exports.reports import layout
from scenarios.exports.reports.word_xml import elements, hex_of, shading, twips

JAPANESE_FONT, LATIN_FONT = "Yu Gothic", "Arial"  # both come with Windows
TABLE_STYLE, PICTURE_STYLE = "ReportTable", "Figure"
_HEADING_LIST, _BULLET_LIST = 1, 2

_KEEP = "<w:keepNext/>"
_CENTRED = '<w:jc w:val="center"/>'
_RULED = (
    f'<w:pBdr><w:bottom w:val="single" w:sz="6" w:space="1" w:color="{hex_of(layout.NAVY)}"/>'
    "</w:pBdr>"
)


def _listed(list_id: int, level: int = 0) -> str:
    return f'<w:numPr><w:ilvl w:val="{level}"/><w:numId w:val="{list_id}"/></w:numPr>'


UNNUMBERED = _listed(0) + '<w:ind w:left="0" w:firstLine="0"/>'


def _tabs(left_pt: float | None = None, leader: str = "dot") -> str:
    left = f'<w:tab w:val="left" w:pos="{twips(left_pt)}"/>' if left_pt else ""
    right = f'<w:tab w:val="right" w:leader="{leader}" w:pos="{twips(layout.WIDTH_PT)}"/>'
    return f"<w:tabs>{left}{right}</w:tabs>"


# By id: Word's own name for it if it has one, the style of layout.py that gives its measures,
# and the properties that the schema puts before its spacing and after it.
_PARAGRAPH_STYLES = {
    "Title": ("Title", "title", "", ""),
    "Subtitle": ("Subtitle", "subtitle", "", ""),
    "Heading1": (
        "heading 1",
        "heading1",
        _KEEP + _listed(_HEADING_LIST) + _RULED,
        '<w:outlineLvl w:val="0"/>',
    ),
    "Heading2": (
        "heading 2",
        "heading2",
        _KEEP + _listed(_HEADING_LIST, 1),
        '<w:outlineLvl w:val="1"/>',
    ),
    "BodyText": ("Body Text", "body", "", ""),
    "ListBullet": ("List Bullet", "item", _listed(_BULLET_LIST), ""),
    "TableNote": ("Table Note", "note", "", ""),
    "Notice": ("Notice", "notice", shading(layout.NOTICE_FILL), ""),
    "Caption": ("caption", "caption", _KEEP, ""),
    "FigureCaption": ("Figure Caption", "figure", "", _CENTRED),
    "TableText": ("Table Text", "cell", "", ""),
    "TableSmall": ("Table Small", "small", "", ""),
    "TableHeading": ("Table Heading", "cell", _KEEP, _CENTRED),
    "TOCHeading": ("TOC Heading", "heading1", "<w:pageBreakBefore/>", ""),
    "TOC1": ("toc 1", "contents1", _tabs(20), ""),
    "TOC2": ("toc 2", "contents2", _tabs(42), f'<w:ind w:left="{twips(14)}"/>'),
    "Header": ("header", "warning", "", '<w:jc w:val="right"/>'),
    "Footer": ("footer", "margin", _tabs(leader="none"), ""),
}
# The id for each style of a Paragraph.
TEXT_STYLES = {"body": "BodyText", "item": "ListBullet", "note": "TableNote", "notice": "Notice"}


def _paragraph_style(style_id: str) -> str:
    name, measures, first, last = _PARAGRAPH_STYLES[style_id]
    style = layout.STYLES[measures]
    before_pt = 0 if style_id == "TOCHeading" else style.before_pt
    after_pt = layout.BELOW_CAPTION_PT if style_id == "Caption" else 0
    following = '<w:next w:val="BodyText"/>' if style.is_bold else ""
    # Lines of an exact height break into the same pages whatever font stands in.
    return f"""<w:style w:type="paragraph" w:styleId="{style_id}">
        <w:name w:val="{name}"/><w:basedOn w:val="Normal"/>{following}<w:qFormat/>
        <w:pPr>{first}<w:spacing w:before="{twips(before_pt)}" w:after="{twips(after_pt)}"
            w:line="{twips(style.line_pt)}" w:lineRule="exact"/>{last}</w:pPr>
        <w:rPr>{"<w:b/>" if style.is_bold else ""}<w:color w:val="{hex_of(style.colour)}"/>
            <w:sz w:val="{round(2 * style.size_pt)}"/></w:rPr></w:style>"""


def _basic_styles() -> str:
    rule = f'w:val="single" w:sz="{8 * layout.RULE_PT:g}" w:color="{hex_of(layout.RULE_COLOUR)}"'
    borders = "".join(
        f"<w:{side} {rule}/>" for side in ("top", "left", "bottom", "right", "insideH", "insideV")
    )
    margins = "".join(
        f'<w:{side} w:w="{twips(margin_pt)}" w:type="dxa"/>'
        for side, margin_pt in zip(
            ("top", "left", "bottom", "right"),
            (layout.CELL_TOP_PT, layout.CELL_SIDE_PT) * 2,
            strict=True,
        )
    )
    return f"""<w:docDefaults>
        <w:rPrDefault><w:rPr>
            <w:rFonts w:ascii="{LATIN_FONT}" w:hAnsi="{LATIN_FONT}" w:eastAsia="{JAPANESE_FONT}"/>
            <w:sz w:val="19"/><w:lang w:val="en-GB" w:eastAsia="ja-JP"/>
        </w:rPr></w:rPrDefault>
        <w:pPrDefault><w:pPr><w:widowControl/><w:autoSpaceDE w:val="0"/><w:autoSpaceDN w:val="0"/>
            <w:snapToGrid w:val="0"/></w:pPr></w:pPrDefault></w:docDefaults>
    <w:style w:type="paragraph" w:default="1" w:styleId="Normal">
        <w:name w:val="Normal"/><w:qFormat/></w:style>
    <w:style w:type="paragraph" w:styleId="{PICTURE_STYLE}">
        <w:name w:val="Figure"/><w:basedOn w:val="Normal"/><w:qFormat/>
        <w:pPr>{_KEEP}<w:spacing w:before="{twips(layout.ABOVE_PICTURE_PT)}"/>{_CENTRED}</w:pPr>
    </w:style>
    <w:style w:type="table" w:default="1" w:styleId="TableNormal">
        <w:name w:val="Normal Table"/></w:style>
    <w:style w:type="table" w:styleId="{TABLE_STYLE}">
        <w:name w:val="Report Table"/><w:basedOn w:val="TableNormal"/>
        <w:tblPr><w:tblBorders>{borders}</w:tblBorders><w:tblCellMar>{margins}</w:tblCellMar>
        </w:tblPr></w:style>"""


def _level(level: int, form: str, style_id: str, text: str, indent_pt: float) -> str:
    indent = twips(indent_pt)
    return f"""<w:lvl w:ilvl="{level}"><w:start w:val="1"/><w:numFmt w:val="{form}"/>
        <w:pStyle w:val="{style_id}"/><w:lvlText w:val="{text}"/><w:lvlJc w:val="left"/>
        <w:pPr><w:ind w:left="{indent}" w:hanging="{indent}"/></w:pPr></w:lvl>"""


def _numbering() -> str:
    lists = {
        _HEADING_LIST: _level(0, "decimal", "Heading1", "%1", 26)
        + _level(1, "decimal", "Heading2", "%1.%2", 32),
        _BULLET_LIST: _level(0, "bullet", "ListBullet", "・", layout.BULLET_PT),
    }
    definitions = (
        f'<w:abstractNum w:abstractNumId="{list_id}"><w:multiLevelType w:val="multilevel"/>'
        f"{levels}</w:abstractNum>"
        for list_id, levels in lists.items()
    )
    uses = (f'<w:num w:numId="{n}"><w:abstractNumId w:val="{n}"/></w:num>' for n in lists)
    return "".join([*definitions, *uses])


# Without the last, Word would open the file in its mode for old documents.
_SETTINGS = """<w:characterSpacingControl w:val="compressPunctuation"/>
    <w:compat><w:useFELayout/><w:compatSetting w:name="compatibilityMode"
        w:uri="http://schemas.microsoft.com/office/word" w:val="15"/></w:compat>"""


def restyle(file: Any) -> None:
    """Replace all the styles, lists and settings that python-docx starts a file with."""
    styles = _basic_styles() + "".join(map(_paragraph_style, _PARAGRAPH_STYLES))
    file.styles.element[:] = elements(styles)
    file.part.numbering_part.element[:] = elements(_numbering())
    file.settings.element[:] = elements(_SETTINGS)
    for owner in (file.part, file.part.package):
        for key, relation in list(owner.rels.items()):
            if relation.reltype.endswith(("stylesWithEffects", "thumbnail")):
                del owner.rels[key]
