// What the lab's reports and certificates share. Once released, it may not change.
#import "common.typ": *

// A verdict. One that is alarming is white on black, so that it shows on any copy.
#let badge(words, alarming) = box(
  inset: (x: 0.7em, y: 0.65em), stroke: 1pt, fill: if alarming { black },
  text(size: 1.7em, fill: if alarming { white } else { black }, bold(words)),
)

#let warnings(s) = {
  let found = s.notices.filter(n => n.warning)
  if found.len() > 0 { framed(found.map(n => par(bold(typed(n.text)))).join()) }
}

#let notes(s) = s.notices.filter(n => not n.warning).map(n => ("Notice", n.text))

// Columns of words take the spare width. Without any, the numbers share it.
#let listing(t) = {
  let sides = t.align.clusters().map(side => if side == "r" { right } else { left })
  let wordy = sides.slice(1).contains(left)
  let widths = sides.enumerate().map(((x, side)) => {
    if wordy { if side == left and x > 0 { 1fr } else { auto } } else if x == 0 { auto } else { 1fr }
  })
  block(width: 100%, above: 1.35em, breakable: t.rows.len() > 6, {
    section(t.title)
    table(
      columns: widths, align: sides, stroke: (x, y) => (bottom: hair),
      inset: (x, y) => (left: if x == 0 { 0pt } else if wordy { 1.3em } else { 0.2em }, right: 0pt, y: 0.38em),
      table.header(..t.header.map(small)),
      ..t.rows.flatten().map(typed),
    )
  })
}
