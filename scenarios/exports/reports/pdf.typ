// Sets data.json, which pdf.py writes. Its measures are those of layout.py.
#let data = json("data.json")
#let measures = data.measures
#let length(name) = measures.at(name) * 1pt
#let colour(name) = rgb(measures.at(name))
#let before(style) = data.styles.at(style).before_pt * 1pt

// Every line is exactly as high as its style says, as in the Word file.
// The font has no bold face, so bold is a thin outline.
#let styled(name, body, ink: none, bold: false) = {
  let style = data.styles.at(name)
  let ink = if ink == none { rgb(style.colour) } else { ink }
  let spare = (style.line_pt - style.size_pt) / 2
  text(
    size: style.size_pt * 1pt,
    top-edge: (0.88 * style.size_pt + spare) * 1pt,
    bottom-edge: -(0.12 * style.size_pt + spare) * 1pt,
    fill: ink,
    stroke: if bold or style.is_bold { 0.028 * style.size_pt * 1pt + ink },
    body,
  )
}
#let paragraph(name, body, ..options) = block(
  width: 100%, above: before(name), ..options, styled(name, body),
)

#set document(title: data.title, author: if data.author == "" { () } else { data.author })
#set text(font: "IPAexGothic", lang: data.language, cjk-latin-spacing: none)
#set par(leading: 0pt, spacing: 0pt)
#set block(spacing: 0pt)
#set page(
  paper: "a4",
  margin: length("MARGIN_PT"),
  header: align(right, styled("warning", data.notice)),
  footer: context styled("margin")[#data.footer #h(1fr) #counter(page).display("1 / 1", both: true)],
)
#show heading: it => paragraph(
  "heading" + str(it.level),
  it.body,
  sticky: true,
  stroke: if it.level == 1 { (bottom: 0.75pt + colour("NAVY")) },
  inset: if it.level == 1 { (bottom: 1.75pt) } else { 0pt },
)
#show outline.entry: it => paragraph(
  "contents" + str(it.level),
  link(it.element.location(), it.inner()),
  inset: (left: (it.level - 1) * 14pt),
)

#let row-cells(row) = row.cells.enumerate().map(((column, (words, fill, dark, small))) => {
  let is-sum = row.kind in ("total", "subtotal")
  let indent = if column == 0 and row.kind == "part" { length("INDENT_PT") } else { 0pt }
  table.cell(
    breakable: row.breaks,
    align: if fill != "" { center + horizon } else { auto },
    fill: if fill != "" { rgb(fill) } else if is-sum { colour("TOTAL_FILL") },
    pad(left: indent, styled(
      if small { "small" } else { "cell" },
      if words == "" { sym.space.nobreak } else { words },
      ink: if dark { white },
      bold: row.kind == "total",
    )),
  )
})

#let listing(part) = {
  paragraph("caption", part.caption, sticky: true)
  block(above: length("BELOW_CAPTION_PT"), breakable: not part.together, table(
    columns: part.widths.map(width => width * 1pt),
    align: part.aligns.map(name => horizon + (left: left, center: center, right: right).at(name)),
    inset: (x: length("CELL_SIDE_PT"), y: length("CELL_TOP_PT") + length("RULE_PT") / 2),
    stroke: length("RULE_PT") + colour("RULE_COLOUR"),
    table.header(..part.headings.map(cell => table.cell(
      colspan: cell.across, rowspan: cell.down, align: center + horizon,
      fill: colour("HEADING_FILL"), styled("cell", cell.text),
    ))),
    ..part.rows.map(row-cells).flatten(),
  ))
}

#let picture(part) = block(width: 100%, above: length("ABOVE_PICTURE_PT"), breakable: false, {
  let (width, height) = part.size.map(side => side * 1in)
  set align(center)
  if part.file == "" {
    block(width: width, height: height)
  } else {
    image(part.file, width: width, height: height, alt: part.caption)
  }
  paragraph("figure", part.caption)
})

#paragraph("title", data.title)
#paragraph("subtitle", data.subtitle)
#for part in data.blocks {
  if part.kind == "heading" {
    if part.starts_page { pagebreak(weak: true) }
    heading(level: part.level, if part.number == "" { part.text } else { part.number + "　" + part.text })
  } else if part.kind == "contents" {
    pagebreak(weak: true)
    paragraph("heading1", part.title)
    outline(title: none, depth: part.depth)
  } else if part.kind == "picture" {
    picture(part)
  } else if part.kind == "table" {
    listing(part)
  } else if part.style == "item" {
    paragraph("item", grid(columns: (length("BULLET_PT"), 1fr), "・", part.text))
  } else if part.style == "notice" {
    paragraph("notice", part.text, fill: colour("NOTICE_FILL"), outset: (x: 2pt))
  } else {
    paragraph(part.style, part.text)
  }
}
#context [#metadata(query(heading).map(each => each.location().page())) <pages>]
