// A municipality's sheet, from the description in sheet.py. Every part has a fixed room.
#let data = json("data.json")
#let navy = rgb("#1d3c5c")
#let red = rgb("#b00020")
#let green = rgb(data.disc.colour)
#let rule = 0.4pt + luma(170)
#let shaking = data.themes.first()

#set document(title: data.title)
#set page(paper: "a3", flipped: true, margin: 10mm)
#set text(font: "IPAexGothic", size: 9pt, lang: data.language, cjk-latin-spacing: none)
#set par(leading: 0.45em, spacing: 0.7em)
#set block(spacing: 0pt)

// Its content, as large as fits: names and languages differ in length.
#let fitted(width, height, size, body) = block(width: width, height: height, clip: true, context {
  let at(share) = block(width: width, inset: (y: 0.3mm), text(size * share, body))
  let shares = (1, 0.93, 0.86, 0.78, 0.7, 0.6, 0.5, 0.4)
  let fitting = shares.find(share => measure(at(share)).height <= height)
  at(if fitting == none { shares.last() } else { fitting })
})

// The font has no bold.
#let bold(body, ink: black) = text(fill: ink, stroke: 0.02em + ink, body)

#let bar(title, aside: none) = block(
  width: 100%, height: 7mm, fill: navy, inset: (x: 2.5mm),
  align(horizon, [#text(12pt, bold(title, ink: white)) #h(1fr) #text(9pt, fill: white, aside)]),
)

#let swatch(level, width, height) = box(
  width: width, height: height, fill: rgb(level.colour), stroke: 0.3pt + luma(90), clip: true, {
    let label = bold(level.label, ink: rgb(level.ink))
    if level.pattern != "" {
      place(image(bytes(data.patterns.at(level.pattern)), format: "svg", width: 32mm, height: 16mm))
      label = box(fill: white, outset: 0.4mm, label)
    }
    place(center + horizon, label)
  },
)

#let centred-at(x, y, body) = place(
  dx: (x - 40) * 1mm, dy: (y - 5) * 1mm,
  box(width: 80mm, height: 10mm, align(center + horizon, body)),
)

#let number(digits) = text(if digits.len() > 3 { 4.6pt } else if digits.len() > 2 { 5.8pt } else {
  7.5pt
}, bold(digits, ink: white))

// As on the maps: a green disc, or a grey square for a site that is not for earthquakes.
#let mark(digits, is_for_earthquakes, radius: data.disc.radius * 1mm) = box(
  width: 2 * radius, height: 2 * radius, radius: if is_for_earthquakes { radius } else { 0pt },
  fill: if is_for_earthquakes { green } else { rgb(data.disc.other_colour) },
  place(center + horizon, box(width: 8mm, number(digits))),
)

#let plate(body) = box(fill: white.transparentize(12%), inset: 1.2mm, radius: 0.6mm, body)

#let map(drawn, over: none) = block(
  width: drawn.width * 1mm, height: drawn.height * 1mm, clip: true, {
    place(image(bytes(drawn.svg), format: "svg"))
    for name in drawn.names {
      let label = text(name.mm * 1mm, fill: if name.own { black } else { luma(90) }, name.text)
      if name.own { label = box(fill: white.transparentize(15%), outset: 0.5mm, label) }
      centred-at(name.x, name.y, label)
    }
    for each in drawn.numbers { centred-at(each.x, each.y, number(each.text)) }
    place(top + left, dx: 1.5mm, dy: 1.5mm, plate(stack(
      spacing: 0.8mm,
      box(width: 3.6mm, align(center, text(8pt, data.text.north))),
      polygon(fill: black, (1.8mm, 0mm), (3.6mm, 5.5mm), (1.8mm, 4.2mm), (0mm, 5.5mm)),
    )))
    place(bottom + left, dx: 1.5mm, dy: -1.5mm, plate(stack(
      spacing: 0.8mm,
      box(width: drawn.bar.mm * 1mm, text(7pt)[0 #h(1fr) #drawn.bar.label]),
      rect(width: drawn.bar.mm * 1mm, height: 1.1mm, stroke: 0.4pt, inset: 0pt,
        rect(width: 50%, height: 100%, fill: black)),
    )))
    over
    place(rect(width: 100%, height: 100%, stroke: 1pt + navy))
  },
)

#let theme-map(theme, drawn) = map(drawn, over: if not theme.is_estimated {
  place(center + horizon, box(width: 70%, fill: white, stroke: 0.6pt, inset: 2.5mm,
    text(10pt, data.text.not_estimated)))
})

#let shaking-table = {
  grid(
    columns: (22mm, 108mm, 78mm), rows: (5.5mm, 8.8mm), align: horizon,
    inset: (column, _) => (left: if column > 0 { 2mm } else { 0mm }), stroke: (bottom: rule),
    align(center, bold(data.text.intensity)), bold(data.text.feels), bold(data.text.do),
    ..shaking.levels.rev().map(level => (
      text(11pt, swatch(level, 22mm, 8.8mm)), text(8.5pt, level.meaning), text(8.5pt, level.advice),
    )).flatten(),
  )
}

#let side-panel(theme, drawn) = stack(
  bar(theme.title), theme-map(theme, drawn), v(1mm),
  fitted(102mm, 48mm, 8.5pt, {
    block(below: 1.6mm, theme.explanation)
    set par(leading: 0.3em)
    grid(
      columns: (20mm, 1fr), rows: 34mm / theme.levels.len(), column-gutter: 1.5mm, align: horizon,
      ..theme.levels.rev().map(level => (
        text(0.92em, swatch(level, 20mm, 34mm / theme.levels.len())), text(0.9em, level.meaning),
      )).flatten(),
    )
  }),
)

#let shelter-list(shelters, width, row) = grid(
  columns: (5.6mm, width - 17.6mm, 12mm), rows: row, align: horizon, stroke: (bottom: rule),
  ..shelters.map(shelter => (
    mark(shelter.number, shelter.designation == ""),
    fitted(width - 18.4mm, row, 8.5pt, {
      set par(leading: 0.22em)
      let below = (
        if shelter.designation != "" { bold(shelter.designation, ink: red) },
        if shelter.address != "" { text(fill: luma(60), shelter.address) },
      ).filter(part => part != none)
      if below.len() == 0 { v(1.2mm) }
      shelter.name
      if below.len() > 0 { linebreak(); text(0.74em, below.join(h(0.6em))) }
    }),
    text(7pt, swatch(shaking.levels.at(shelter.level), 12mm, 4mm)),
  )).flatten(),
)

#let earthquake-list(page) = {
  let named = data.earthquakes.named
  let notes = (data.earthquakes.more, if page.is_incomplete { data.text.incomplete } else { "" })
  notes = notes.filter(note => note != "")
  fitted(82mm, calc.min(41.5mm, 4mm + 7mm * named.len() + 9mm * notes.len()), 9.5pt, {
    grid(
      columns: (17mm, 1fr), column-gutter: 2mm, row-gutter: 0.8mm, align: horizon,
      ..named.map(each => (swatch(shaking.levels.at(each.level), 17mm, 1.55em), each.name)).flatten(),
    )
    for note in notes { block(above: 1.5mm, text(0.9em, note)) }
  })
}

// Where the shelters leave room, a family can write down its own plan.
#let family-plan = layout(room => if room.height > 36mm {
  for label in (data.text.our_shelter, data.text.meeting_place, data.text.contact) {
    v(2mm)
    rect(width: 100%, height: room.height / 3 - 2.1mm, stroke: rule, radius: 1mm, label)
  }
})

#let right-column(page) = block(height: 247mm, grid(
  rows: (auto, 1fr),
  stack(
    bar(data.text.strongest), v(1.5mm), earthquake-list(page),
    bar(data.text.do), v(1.5mm),
    fitted(82mm, 55.5mm, 9.5pt, for step in data.what_to_do {
      block(below: 1.2mm, bold(step.when, ink: navy))
      block(below: 2.4mm, step.what)
    }),
    bar(data.text.shelters, aside: if page.shelters.len() > 0 { data.text.at_shelters }), v(1mm),
    if page.shelters.len() > 0 {
      stack(fitted(82mm, 10mm, 8pt, page.about_shelters), shelter-list(page.shelters, 82mm, 6.3mm))
    } else {
      block(inset: (y: 1.5mm), text(10pt, page.about_shelters))
    },
  ),
  family-plan,
))

#let front(page) = grid(
  columns: (208mm, 102mm, 82mm), column-gutter: 4mm,
  stack(
    bar(shaking.title, aside: shaking.explanation),
    map(page.maps.first(), over: if page.has_shelters {
      place(bottom + right, dx: -1.5mm, dy: -1.5mm, plate[
        #mark("", true, radius: 1.2mm) #data.text.shelter
        #if page.has_other_hazards [#h(2mm) #mark("", false, radius: 1.1mm) #data.text.other_hazards]
      ])
    }),
    shaking-table,
  ),
  stack(spacing: 1mm, ..range(1, data.themes.len()).map(number => {
    side-panel(data.themes.at(number), page.maps.at(number))
  })),
  right-column(page),
)

#let shelter-page(page) = grid(
  columns: (244mm, 152mm), column-gutter: 4mm,
  stack(
    bar(page.heading), map(page.map), v(1mm),
    grid(
      columns: (auto, 1fr), column-gutter: 5mm, align: horizon,
      image(bytes(page.locator), format: "svg"),
      stack(
        spacing: 3mm,
        grid(
          columns: shaking.levels.len() + 1, align: horizon, [#data.text.intensity #h(2mm)],
          ..shaking.levels.rev().map(level => text(10pt, swatch(level, 20mm, 7mm))),
        ),
        data.text.about_parts, data.text.about_shelters,
      ),
    ),
  ),
  stack(bar(data.text.shelters, aside: data.text.at_shelters), {
    let half = calc.ceil(page.shelters.len() / 2)
    grid(columns: (74mm, 74mm), column-gutter: 4mm,
      ..page.shelters.chunks(half).map(some => shelter-list(some, 74mm, 6.3mm)))
  }),
)

#let head = grid(
  columns: (314mm, 82mm), column-gutter: 4mm,
  stack(
    grid(
      columns: (1fr, auto), align: horizon,
      fitted(200mm, 10.5mm, 25pt, bold(data.title, ink: navy)),
      if data.notice != "" {
        box(fill: rgb("#fff0c2"), stroke: 1.2pt + red, inset: (x: 2mm, top: 1.4mm),
          fitted(106mm, 6.6mm, 13pt, align(center, bold(data.notice, ink: red))))
      },
    ),
    fitted(314mm, 6mm, 11pt, data.subject),
  ),
  fitted(82mm, 16mm, 10pt, align(right, data.imprint.join(linebreak()))),
)

#let foot(number) = stack(
  fitted(400mm, 5mm, 8.5pt, data.limits),
  grid(
    columns: (385mm, 15mm),
    fitted(385mm, 5mm, 6.5pt, text(fill: luma(70), data.credits)),
    align(right, text(8pt)[#number / #data.pages.len()]),
  ),
)

#for (index, page) in data.pages.enumerate() {
  pagebreak(weak: true)
  grid(
    rows: (18mm, 249mm, 10mm),
    head, if page.kind == "front" { front(page) } else { shelter-page(page) }, foot(index + 1),
  )
}
