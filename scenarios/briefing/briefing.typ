// One A4 page. Every part has a fixed share of it and is cut to fit, so there is never a second.
#let data = json("data.json")
#let (navy, red, green) = (rgb("#1d3c5c"), rgb("#a4161a"), rgb("#006b3c"))
#let is-drill = data.drill_mark != ""

#set document(title: (data.drill_mark, data.estimate_mark, data.title).join(" ").trim())
#set text(font: "IPAexGothic", size: 9pt, lang: data.language, cjk-latin-spacing: none)
#set par(leading: 0.45em, spacing: 0.5em)
#set block(spacing: 0pt)
#set page(
  paper: "a4",
  margin: 11mm,
  foreground: if is-drill { rotate(-35deg, text(90pt, fill: green.transparentize(88%), data.drill_mark)) },
)

#let entry(it) = {
  if it.badge != "" {
    box(
      fill: rgb(it.fill), stroke: 0.3pt + luma(90), radius: 1pt, inset: (x: 0.2em), outset: (y: 0.18em),
      width: if data.language == "ja" { 2.3em } else { auto },
      align(center, text(fill: rgb(it.ink), it.badge)),
    )
    h(0.3em)
  }
  it.text
  if it.detail != "" { text(0.8em, " " + it.detail) }
}

// The most of `count` things that `make` can set in the room that is left.
#let as-many-as-fit(count, make) = layout(room => {
  let (fitting, too-many) = (0, calc.min(count, 60) + 1)
  while too-many - fitting > 1 {
    let tried = calc.quo(fitting + too-many, 2)
    if measure(make(tried), width: room.width).height <= room.height { fitting = tried } else { too-many = tried }
  }
  make(fitting)
})

#let more(count) = if count > 0 { block(inset: 3pt, text(7.5pt, data.more.replace("#", str(count)))) }

#let panel(title, count, make, colour: navy) = block(
  width: 100%, height: 100%, stroke: 0.6pt + colour, clip: true,
  as-many-as-fit(count, shown => {
    block(width: 100%, fill: colour, inset: 3pt, text(fill: white, title))
    make(shown)
  }),
)

#let section(it, columns: 1) = panel(
  it.title,
  it.entries.len(),
  colour: if it.is_alarming { red } else { navy },
  shown => {
    set text(8pt)
    if it.summary != "" { block(inset: 3pt, text(7.5pt, it.summary)) }
    grid(columns: (1fr,) * columns, inset: (x: 3pt, y: 2.2pt), ..it.entries.slice(0, shown).map(entry))
    more(it.entries.len() - shown + it.left_out)
  },
)

#let municipalities(it) = panel(it.title, it.rows.len(), shown => {
  set text(8.5pt)
  table(
    columns: (1fr,) + (auto,) * (it.headings.len() - 1),
    align: (x, _) => horizon + if x < 3 { left } else { right },
    inset: (x: 4pt, y: 3.2pt),
    stroke: none,
    fill: (_, y) => if y == 0 { rgb("#dde6f0") } else if calc.even(y) { luma(245) },
    ..it.headings.map(heading => text(7.5pt, heading)),
    ..it.rows.slice(0, shown).flatten().map(entry),
  )
  more(it.rows.len() - shown)
})

#let mark(word, ink, fill) = box(fill: fill, stroke: 1.5pt + if fill == none { ink } else { fill }, inset: 5pt, text(16pt, fill: ink, word))

#let head = grid(
  columns: (auto, 1fr, auto), column-gutter: 8pt, align: horizon,
  {
    if is-drill { mark(data.drill_mark, white, green); h(5pt) }
    mark(data.estimate_mark, red, none)
  },
  text(if data.language == "ja" { 17pt } else { 12pt }, data.title),
  align(right, [#text(11pt, data.time) \ #data.office]),
)

#let earthquake = grid(
  columns: (1fr, auto, auto), column-gutter: 6pt, align: horizon, inset: (y: 3pt),
  [#text(12pt, data.earthquake) \ #data.basis],
  align(right)[#data.highest_label \ #text(10pt, data.highest.detail)],
  text(19pt, entry(data.highest + (detail: ""))),
)

#let alerts = block(width: 100%, fill: rgb("#fff0c2"), inset: 4pt, text(if data.is_cancelled { 20pt } else { 9.5pt }, data.alerts.join("  ")))

#let totals = grid(
  columns: (auto, 1fr), fill: rgb("#e9eff6"), row-gutter: 1.5pt, inset: (x: 4pt, y: 3.2pt),
  align: (horizon + left, horizon + right),
  ..data.totals.map(total => (
    text(8pt, total.label),
    [#text(10.5pt, total.range)#if total.median != "" [ \ #text(7pt, total.median)]],
  )).flatten(),
)

// Notes are never cut: their letters shrink instead.
#let notes = layout(room => {
  let at(size) = text(size, data.notes.map(note => "■" + note).join(" ") + linebreak() + text(0.85em, data.record))
  let size = 7.5pt
  while size > 4pt and measure(at(size), width: room.width).height > 34mm { size -= 0.5pt }
  at(size)
})

#let side-by-side(sections) = grid(columns: (1fr,) * sections.len(), rows: 100%, column-gutter: 5pt, ..sections.map(section))

#let parts = ((auto, head), (auto, earthquake))
#if data.alerts.len() > 0 { parts.push((auto, alerts)) }
#let lists = (data.silent, data.changes, data.unplaced)
#if data.map_svg != "" {
  let silent = section(data.silent, columns: if data.silent.entries.len() > 6 { 2 } else { 1 })
  let rows = (auto, if data.silent.entries.len() > 0 { 3fr } else { 11mm }, 2fr)
  parts.push((108mm, grid(
    columns: (93mm, 1fr), rows: 100%, column-gutter: 6pt,
    image(bytes(data.map_svg), format: "svg", width: 100%),
    grid(rows: rows, columns: 100%, row-gutter: 5pt, totals, silent, section(data.changes)),
  )))
  lists = (..data.facilities, data.unplaced)
}
#if data.municipalities != none { parts.push((3fr, municipalities(data.municipalities))) }
#parts.push((if data.is_cancelled { 30mm } else { 2fr }, side-by-side(lists.filter(it => it != none))))
#parts.push((auto, notes))

#place(block(width: 100%, height: 100%, grid(
  columns: 100%, rows: parts.map(part => part.first()), row-gutter: 5pt, ..parts.map(part => part.last()),
)))
