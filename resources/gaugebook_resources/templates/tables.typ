// Pages of totals and lists, filled by gaugebook.templates.tables.
#import "common.typ": *

// The product takes the spare width, so that the figures of one table stand under the last one's.
// A table gives that column's index as `wide_column`. Only the released summary template does not,
// and its column is found by its title, which never changes.
#let listing(t) = {
  let wide = t.at("wide_column", default: t.header.position(title => title in ("Product", "Reason")))
  section(t.title)
  set text(size: if t.align.len() > 6 { 0.88em } else { 0.94em })
  let long(i) = t.rows.any(row => row.at(i).len() > 26) and t.align.at(i) == "l"
  table(
    columns: range(t.align.len()).map(i => if i == wide or long(i) { 1fr } else { auto }),
    align: t.align.clusters().map(side => if side == "r" { right } else { left }),
    stroke: (x, y) => (bottom: hair),
    inset: (x, y) => (
      left: if x == 0 { 0pt } else if t.header.at(x) == "" { 0.35em } else { 1.2em },
      right: 0pt, y: 0.38em,
    ),
    table.header(..t.header.map(small)),
    ..t.rows.flatten().map(typed),
  )
}

#let body(p) = {
  let s = p.statement
  let warnings = s.notices.filter(n => n.warning)
  letterhead(p)
  par(text(size: 1.4em, bold(typed(s.subject))))
  for (label, words) in p.parties { block(above: 0.9em)[#text(fill: grey, label) #h(0.4em) #typed(words)] }
  if warnings.len() > 0 { framed(warnings.map(n => par(bold(typed(n.text)))).join()) }
  for plot in p.plots { block(above: 1.3em, picture(plot, width: 100%)) }
  for t in s.tables { block(above: 1.6em, breakable: t.rows.len() > 12, listing(t)) }
  for n in s.notices.filter(n => not n.warning) { block(above: 1.4em, small(n.text)) }
}

#sheets(body)
