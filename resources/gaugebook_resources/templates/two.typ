// Template 2 of tickets, filled by gaugebook.templates.ticket_v2.
#import "common.typ": *

#let billing(lead, others) = framed({
  let figure = {
    bold("Billed quantity")
    block(above: 1.1em, below: 1em, {
      text(size: if lead.value.len() > 11 { 2.2em } else { 3.2em }, bold(lead.value))
      text(size: 1.5em, " " + lead.unit)
    })
    text(size: 1.1em, lead.label)
  }
  let also = grid(
    columns: (auto, auto, auto), align: (left, right, left), column-gutter: (1.4em, 0.35em),
    row-gutter: 0.62em,
    ..others.map(step => (
      text(fill: grey, step.label), if step.label == "" { "= " } + step.value, step.unit,
    )).flatten(),
  )
  grid(columns: (1fr, auto), column-gutter: 1.5em, align: horizon, figure, also)
})

#let measured(t) = block(width: 100%, breakable: false, {
  let headed = t.header.any(title => title != "")
  let stressed(y, words) = if t.total and y == t.rows.len() - 1 { bold(words) } else { words }
  section(t.title)
  table(
    columns: (1fr,) + (auto,) * (t.align.len() - 1),
    align: t.align.clusters().map(side => if side == "r" { right } else { left }),
    stroke: (x, y) => (bottom: hair),
    inset: (x, y) => (left: if x == 0 { 0pt } else { 1.3em }, right: 0pt, y: 0.4em),
    ..if headed { t.header.map(small) },
    ..t.rows.enumerate().map(((y, row)) => row.map(words => stressed(y, words))).flatten(),
  )
})

// The first table stands beside the other narrow ones. A wide one has the page's whole width.
#let measurement(tables) = {
  let narrow = tables.filter(t => t.align.len() <= 3)
  if narrow.len() > 0 {
    let share = if narrow.first().align.len() == 3 { 1.2fr } else { 1fr }
    block(above: 1.35em, grid(
      columns: (share, 1fr), column-gutter: 2.2em,
      measured(narrow.first()), stack(spacing: 1.2em, ..narrow.slice(1).map(measured)),
    ))
  }
  for t in tables.filter(t => t.align.len() > 3) { block(above: 1.35em, measured(t)) }
}

#let body(p) = {
  let s = p.statement
  let warnings = s.notices.filter(n => n.warning)
  let notes = s.notices.filter(n => not n.warning).map(n => ("Notice", n.text))
  letterhead(p)
  cells(p.parties, 4)
  block(above: 1.5em, text(size: 1.4em, bold(typed(s.subject))))
  billing(p.billed, p.others)
  if warnings.len() > 0 { framed(warnings.map(n => par(bold(typed(n.text)))).join()) }
  measurement(p.measurement)
  if notes.len() + p.texts.len() > 0 { block(above: 1.4em, labelled(p.texts + notes)) }
  block(above: 1.8em, {
    set text(size: 0.82em, fill: luma(50))
    section("Working")
    working(s.working)
    block(above: 1em, labelled(s.method))
  })
  v(1fr)
  signing(p)
}

#sheets(body, sizes: (10pt, 9.3pt, 8.6pt, 8pt, 7.4pt))
