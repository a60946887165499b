// Lays out the blocks of blocks.py. Every string in the data is set as it stands, never evaluated.
#let data = json("report.json")
#let grey = luma(85)
#let width = 174mm

#set document(title: data.title, date: none)
#set page(paper: "a4", margin: (x: 18mm, top: 20mm, bottom: 22mm), numbering: "1")
#set text(font: ("Libertinus Serif", "DejaVu Sans"), size: 10.5pt, lang: "en", region: "gb")
#set par(leading: 0.58em, spacing: 0.9em)
#set list(indent: 0pt, spacing: 0.6em)
#show heading: set block(above: 1.5em, below: 0.7em)
#show heading.where(level: 1): set text(size: 15pt)
#show heading.where(level: 2): set text(size: 11.5pt)
#show link: set text(fill: rgb("#005a8c"))

// A name too long for its line may break anywhere.
#let breakable(words, longest: 40) = words.replace(
  regex("\\S{" + str(longest) + ",}"),
  long => long.text.clusters().join("\u{200b}"),
)
// A number stays on the line of its unit.
#show regex("[\\d.]*\\d (%|°C|R|[cm]?m|[mµ]?s|Hz|cm/s|m/s)\\b"): box

#let spans(pieces) = for (index, span) in pieces.enumerate() {
  let words = breakable(span.text)
  if span.link in data.anchors {
    link(label(span.link), words)
  } else if span.style == "bold" {
    strong(words)
  } else if span.style == "italic" {
    emph(words)
  } else if span.style in ("code", "key") {
    let weight = if span.style == "code" { "bold" } else { "regular" }
    text(font: "DejaVu Sans Mono", size: 0.8em, weight: weight, words)
  } else if span.style == "label" {
    if index > 0 { linebreak() }
    text(size: 0.85em, fill: grey, words)
    if index + 1 < pieces.len() and pieces.at(index + 1).style != "label" { linebreak() }
  } else {
    words
  }
}

#let paragraph(it) = {
  let body = spans(it.spans)
  if it.style == "quiet" {
    block(text(size: 9.5pt, fill: grey, body))
  } else if it.style == "reference" {
    block(spacing: 0.7em, par(hanging-indent: 1.5em, text(size: 9.5pt, body)))
  } else {
    par(justify: it.style != "notes", body)
  }
}

#let caption(kind, it) = text(size: 9pt)[#strong[#kind #it.number.] #breakable(it.caption)]

#let tabulate(it) = block(breakable: it.rows.len() > 10, spacing: 1.2em, {
  if it.caption != "" { block(sticky: true, below: 0.6em, caption("Table", it)) }
  set text(size: 9pt, number-width: "tabular")
  let unbroken(cell) = cell.map(span => span + (text: if span.style == "" {
    span.text.replace(" ", "\u{a0}")
  } else { span.text }))
  table(
    // The tables of a stage line up with each other.
    columns: if it.head.at(0) == "Quantity" and it.head.len() <= 3 {
      (104mm, ..(35mm,) * (it.head.len() - 1))
    } else { it.head.len() },
    stroke: none,
    align: (x, y) => left + if y == 0 { bottom } else { top },
    inset: (x, y) => (left: if x == 0 { 0pt } else { 7pt }, right: 5pt, y: 2.8pt),
    table.header(
      table.hline(stroke: 0.7pt),
      ..it.head.map(words => strong(breakable(words, longest: 18))),
      table.hline(stroke: 0.4pt),
    ),
    ..for row in it.rows {
      for (cell, is-number) in row.zip(it.numbers) {
        (table.cell(breakable: false, spans(if is-number { unbroken(cell) } else { cell })),)
      }
    },
    table.hline(stroke: 0.7pt),
  )
})

// A figure taller than a page is shown in pieces, which part between its rows of panels.
#let illustration(it) = if it.file == none {
  par[#caption("Figure", it) The figure could not be drawn; see logs/report.log.]
} else {
  let pieces = it.cuts.windows(2)
  let tallest = calc.max(..pieces.map(((from, to)) => to - from)) * it.shape * width
  let wide = width * calc.min(1, 222mm / tallest)
  let high = wide * it.shape
  for (from, to) in pieces {
    block(breakable: false, below: 1.2em, {
      block(width: wide, height: (to - from) * high, clip: pieces.len() > 1, below: 0.5em, place(
        dy: -from * high,
        image(it.file, width: wide, height: high, alt: it.title),
      ))
      if to == 1 {
        par(justify: true, caption("Figure", it))
      } else {
        caption("Figure", it + (caption: "Continued on the next page."))
      }
    })
  }
}

#let lay-out(blocks, level) = for it in blocks {
  if it.kind == "Paragraph" {
    paragraph(it)
  } else if it.kind == "Items" {
    list(..it.items.map(spans))
  } else if it.kind == "Table" {
    tabulate(it)
  } else if it.kind == "Illustration" {
    illustration(it)
  } else if it.kind == "Fold" {
    lay-out(it.blocks, level)
  } else if it.kind == "Box" {
    let (edge, tint) = (flag: ("#e69f00", "#fdf6e6"), failed: ("#a51c22", "#fcecec")).at(it.style)
    set text(size: 9.5pt)
    set par(spacing: 0.7em)
    block(
      width: 100%,
      inset: (x: 8pt, y: 6pt),
      fill: rgb(tint),
      stroke: (left: 2.5pt + rgb(edge)),
      sticky: it.blocks.len() == 1,
      breakable: repr(it).len() > 8000, // A short warning stays in one piece.
      lay-out(it.blocks, level),
    )
  } else {
    if it.is_run or it.anchor == "methods" { pagebreak(weak: true) }
    [#heading(level: level, breakable(it.title))#label(it.anchor)]
    if it.note != "" { block(sticky: true, text(size: 9.5pt, fill: grey, emph(breakable(it.note)))) }
    lay-out(it.blocks, level + 1)
  }
}

#block(below: 1.2em, text(size: 21pt, weight: "bold", breakable(data.title)))
#lay-out(data.opening, 1)
#block(above: 1.4em, {
  show link: set text(fill: black)
  set text(size: 9.5pt)
  outline(title: none, depth: 1)
})
#lay-out(data.parts, 1)
