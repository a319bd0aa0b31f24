// Sets the blocks of reports/document/blocks.py. Their strings are only ever shown, never evaluated.
#let doc = json(bytes(sys.inputs.document))

#let (ink, grey, rule, pale, blue) = (
  rgb("#1b2430"), rgb("#5d6875"), rgb("#c5ccd4"), rgb("#f1f3f6"), rgb("#1f4a7a"),
)
#let (red, pale-red, amber, pale-amber) = (
  rgb("#b3261e"), rgb("#fbe6e4"), rgb("#8a5a00"), rgb("#fdf0cf"),
)
#let green = rgb("#1b6e3c")
#let colours = (PASS: green, FAIL: red, ERROR: rgb("#7b2d8e"), INCONCLUSIVE: amber)
#let mono(body, size: 7.2pt) = text(font: "DejaVu Sans Mono", size: size, body)
// A long word, such as a packet in hexadecimal, would run off the page.
#let long-word = regex("[^\s/-]{36,}")
#let plain(string) = if string.len() < 36 { string } else {
  string.replace(long-word, found => found.text.clusters().chunks(8).map(array.join).join("\u{200b}"))
}
#let shortened(string, most) = {
  let characters = string.replace("\n", " ").clusters()
  if characters.len() > most { characters.slice(0, most).join() + "…" } else { string }
}
// Breaks a command between its options, so that it can still be pasted into a shell.
#let continued(command) = {
  let (first, ..options) = command.split(" --")
  options.fold((first,), (lines, option) => if lines.last().len() + option.len() < 86 {
    lines.slice(0, -1) + (lines.last() + " --" + option,)
  } else { lines + ("  --" + option,) }).join(" \\\n")
}
#let verdict(label) = text(
  fill: colours.at(label.split(" ").first(), default: grey), weight: "bold", size: 7.6pt, label,
)

#set document(title: doc.title + " " + doc.number, author: doc.lab)
#set text(font: "Libertinus Serif", size: 10pt, fill: ink, lang: "en", hyphenate: false, ligatures: false)
#set par(leading: 0.5em, spacing: 0.9em, linebreaks: "simple")
#let flags = doc.marks.map(mark => mark.split(":").first()).join(" · ")
#set page(
  paper: "a4",
  margin: (x: 19mm, top: 22mm, bottom: 20mm),
  header: context if here().page() > 1 {
    set text(size: 8pt, fill: grey)
    [#shortened(doc.subject, 70) #h(1fr) #text(fill: amber, weight: "bold", flags)]
  },
  footer: context {
    set text(size: 8pt, fill: grey)
    [Report #shortened(doc.number, 50) · not a Wi-Fi Alliance or IEEE certification #h(1fr)]
    [Page #here().page() of #counter(page).final().first()]
  },
)
#set heading(numbering: "1.1")
#show heading: set text(fill: blue)
#show heading.where(level: 1): set text(size: 15pt)
#show heading.where(level: 1): set block(above: 1.7em, below: 0.8em)
#show heading.where(level: 2): set text(size: 11.5pt)
#show heading.where(level: 2): set block(above: 1.5em, below: 0.7em)
#set grid(inset: (x: 4pt, y: 3.2pt))
#set grid.cell(breakable: false)
#let ruled = (bottom: 0.3pt + rule)
#let head(..names) = grid.header(
  ..names.pos().map(name => grid.cell(fill: pale, text(weight: "bold", name))),
)

#let facts(rows, size: 9pt, width: 33mm, stroke: ruled, inset: (x: 4pt, y: 3.2pt)) = {
  set text(size: size)
  grid(
    columns: (width, 1fr), stroke: stroke, inset: inset,
    ..rows.map(((name, value)) => (text(fill: grey, name), plain(value))).flatten(),
  )
}

#let table-of(part) = if part.rows.len() > 0 {
  set text(size: 8.4pt)
  let kinds = part.columns.clusters()
  grid(
    columns: kinds.map(kind => if kind == "t" { 1fr } else if kind == "i" { 18mm } else { auto }),
    align: kinds.map(kind => if kind == "n" { right } else { left }),
    stroke: ruled,
    head(..part.head),
    ..part.rows.map(row => row.zip(kinds).map(((cell, kind)) => {
      if kind == "v" { verdict(cell) } else { plain(cell) }
    })).flatten(),
  )
}

#let figures(part) = {
  let pictures = part.pictures.map(((_, svg, caption)) => block(breakable: false, {
    image(bytes(svg), format: "svg", width: 100%)
    if caption != "" { block(above: 3pt, text(size: 8.4pt, fill: grey, caption)) }
  }))
  if part.small {
    grid(columns: (1fr, 1fr), gutter: 10pt, inset: 0pt, ..pictures)
  } else { pictures.join() }
}

#let matrix(part) = for (title, rows) in part.areas {
  set text(size: 8.4pt)
  heading(level: 2, title)
  let left-out = rows.filter(row => row.remarks == ("Reason: not selected",))
  let rows = rows.filter(row => row not in left-out)
  if rows.len() > 0 {
    grid(
      columns: (17mm, 21mm, 10mm, 1fr, 12mm, 27mm), stroke: ruled,
      head("ID", "Clause", "Level", "Rule", "Passed", "Verdict"),
      ..rows.map(row => (
        text(weight: "bold", row.id), row.clause.replace(", .", ",\n."), row.level,
        row.rule + row.remarks.map(remark => text(fill: grey, "\n" + plain(remark))).join(),
        row.tally, verdict(row.label),
      )).flatten(),
    )
  }
  if left-out.len() > 0 {
    par[#verdict("NOT_TESTED") because not selected: #left-out.map(row => row.id).join(", ").]
  }
}

#let scenarios(part) = {
  set text(size: 8pt)
  set par(leading: 0.42em)
  for (id, rows) in part.groups {
    block(sticky: true, above: 7pt, below: 3.5pt, text(weight: "bold", id))
    grid(
      columns: (28mm, 1fr), inset: (x: 4pt, y: 2.2pt), stroke: (top: 0.3pt + rule),
      ..rows.map(((label, reason, names)) => (
        grid.cell(breakable: true, verdict(label)),
        grid.cell(breakable: true, {
          if reason != "" { emph(plain(reason) + ":\n") }
          if label == "NOT_APPLICABLE" { text(fill: grey, names.join("; ")) } else { names.join("\n") }
        }),
      )).flatten(),
    )
  }
}

#let decoded(frame) = block(breakable: false, width: 100%, stroke: 0.4pt + rule, {
  let title = text(size: 8.4pt, weight: "bold", fill: if frame.marked { red } else { ink }, frame.title)
  block(width: 100%, fill: if frame.marked { pale-red } else { pale }, inset: 4pt, below: 2pt, title)
  facts(frame.fields, size: 7.8pt, width: 34mm, stroke: none, inset: (x: 4pt, y: 1.7pt))
  block(above: 0pt, inset: 4pt, mono(size: 6pt, text(fill: grey, frame.octets)))
})

#let account(part, number) = {
  block(breakable: false, above: 14pt, {
    block(below: 6pt, text(weight: "bold", [Finding #number: #part.title]))
    if part.gherkin.len() > 0 {
      block(width: 100%, fill: pale, inset: 6pt, below: 6pt, mono(part.gherkin.map(((step, last)) => {
        if last { text(fill: red, weight: "bold", step) } else { step }
      }).join("\n")))
    }
    set text(size: 9pt)
    let sides = (("Expected", part.expected), ("Observed", part.observed)).filter(side => side.last() != "")
    block(below: 3pt, grid(
      columns: (1fr,) * sides.len(), stroke: 0.4pt + rule, inset: 4.5pt,
      head(..sides.map(array.first)), ..sides.map(side => plain(side.last())),
    ))
    let command = if part.command == "" { () } else { (("Repeat with", continued(part.command)),) }
    if part.decrypt != "" { command.insert(0, ("Decrypt with", part.decrypt.replace(" -o ", " \\\n  -o "))) }
    grid(
      columns: (22mm, 1fr), inset: (x: 4pt, y: 2pt),
      ..part.facts.map(((name, value)) => (text(fill: grey, name), plain(value))).flatten(),
      ..command.map(((name, value)) => (text(fill: grey, name), mono(plain(value)))).flatten(),
    )
  })
  let frames = part.frames
  if part.brief {
    frames = frames.sorted(key: frame => not frame.marked).slice(0, calc.min(1, frames.len()))
  } else { part.figures.map(figures).join() }
  if frames.len() > 0 {
    grid(columns: (1fr,) * calc.min(2, frames.len()), gutter: 6pt, inset: 0pt, ..frames.map(decoded))
  }
}

#let case(part) = {
  heading(level: 2, [#part.id: #part.label])
  block(sticky: true, breakable: false, {
    text(style: "italic", part.rule)
    facts(part.facts, width: 22mm, stroke: none, inset: (x: 4pt, y: 2pt))
  })
  for (index, each) in part.accounts.enumerate() { account(each, index + 1) }
  if part.further != none { table-of(part.further) }
}

#let checklist(part) = {
  set text(size: 8.6pt)
  grid(
    columns: (8mm, 1fr) * 3, inset: (x: 2pt, y: 2.2pt),
    ..part.items.map(((name, declared)) => if declared {
      (text(weight: "bold", "yes"), name)
    } else { (text(fill: grey, "no"), text(fill: grey, name)) }).flatten(),
  )
}

#let setters = (
  Text: part => block(sticky: part.text.len() > 40, par(plain(part.text))),
  Heading: part => heading(level: 2, part.text),
  Facts: part => facts(part.rows),
  Table: table-of,
  Checklist: checklist,
  Figures: figures,
  Matrix: matrix,
  Scenarios: scenarios,
  Case: case,
)

// The first page
#grid(
  columns: (1fr, auto), inset: (bottom: 6pt), stroke: (bottom: 1.2pt + blue), align: (left, right),
  text(weight: "bold", fill: blue, plain(doc.lab)), [Report no. #strong(shortened(doc.number, 50))],
)
#block(above: 16pt, below: 9pt, text(size: 21pt, weight: "bold", fill: blue, doc.title))
#block(below: 12pt, text(size: 13pt, plain(doc.subject)))
#for mark in doc.marks {
  block(
    width: 100%, fill: pale-amber, stroke: (left: 3pt + amber), inset: 6pt, spacing: 4pt,
    text(weight: "bold", size: 9.5pt, plain(mark)),
  )
}
#let tone = ("conforms": green, "incomplete": amber).at(doc.conclusion, default: red)
#block(width: 100%, stroke: 1.2pt + tone, inset: 10pt, above: 10pt, {
  block(below: 8pt, text(size: 17pt, weight: "bold", fill: tone, "Result: " + doc.conclusion))
  doc.explanation
})
#grid(
  columns: (1fr,) + (auto,) * 7, stroke: ruled, inset: (x: 6pt, y: 4pt),
  align: (left + horizon,) + (right + horizon,) * 7, fill: (_, y) => if y == 0 { pale },
  [], text(weight: "bold", size: 7.6pt, "TOTAL"), ..doc.counts.first().last().map(pair => verdict(pair.first())),
  ..doc.counts.map(((what, total, each)) => (what, str(total), ..each.map(pair => str(pair.last())))).flatten(),
)
#if doc.counts_note != "" { block(above: 5pt, inset: (x: 6pt), text(size: 9pt, doc.counts_note)) }
#facts(doc.facts, size: 9.5pt)
#text(size: 9pt, doc.disclaimer)
#v(1fr)
#let signature(role, name) = grid(
  columns: (17mm, 1fr), rows: (auto, 8mm, 8mm, 10mm), align: bottom, inset: (y: 2.5pt),
  stroke: (x, y) => if x == 1 and y > 0 { (bottom: 0.5pt + grey) },
  grid.cell(colspan: 2, strong(role)), [Name], shortened(name, 40), [Date], [], [Signature], [],
)
#grid(
  columns: (1fr, 1fr), column-gutter: 12mm, inset: 0pt,
  signature("Tested by", doc.operator), signature("Approved by", ""),
)

#pagebreak()
#{
  set text(size: 9.5pt)
  show outline.entry.where(level: 1): set text(weight: "bold")
  show outline.entry: set block(above: 0.5em)
  outline(title: "Contents", indent: 1.2em)
}
#for section in doc.sections + (doc.annex,) {
  if section != none {
    heading(section.title)
    for part in section.blocks { setters.at(part.kind)(part) }
  }
}
#align(center, block(above: 16pt, text(fill: grey, size: 9pt, "End of report")))
