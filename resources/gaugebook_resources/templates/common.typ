// The parts that the templates from 2 on share. Once a template is released with them, they may
// not change. Every value arrives as a JSON string and is placed as text, never read as markup.
#import "attach.typ": attach
#let pages = json(bytes(sys.inputs.pages))
// A quick run takes each page to fit one sheet at full size. The caller checks that it did.
#let quick = sys.inputs.quick == "yes"
#let grey = luma(75)
#let hair = 0.4pt + luma(185)

#let bold(body) = text(font: "IBM Plex Sans SmBld", weight: 600, body)
#let small(body) = text(size: 0.86em, fill: grey, body)
#let picture(source, ..size) = image(bytes(source), format: "svg", ..size)
#let with-unit(step) = (step.value + " " + step.unit).trim()

// A long run without spaces may break anywhere, so that it stays inside its cell.
#let long-run = regex("\S{24,}")
#let typed(words) = if words.len() > 23 and words.contains(long-run) {
  show long-run: run => run.text.clusters().map(box).join()
  words
} else { words }

#let section(title) = block(
  width: 100%, above: 1.35em, below: 0.3em, inset: (bottom: 0.4em), sticky: true,
  stroke: (bottom: 0.6pt), bold(title),
)

#let framed(body, weight: 1.4pt) = block(
  width: 100%, inset: 0.85em, above: 1.1em, below: 1.1em, stroke: weight, breakable: false, body,
)

// Pairs of label and words, the label above.
#let cells(pairs, across) = grid(
  columns: (1fr,) * across, column-gutter: 1.2em, row-gutter: 0.9em,
  ..pairs.map(((label, words)) => [#small(label) \ #typed(words)]),
)

// Pairs of label and words, the label beside.
#let labelled(pairs) = grid(
  columns: (7.5em, 1fr), row-gutter: 0.6em,
  ..pairs.map(((label, words)) => (text(fill: grey, label), typed(words))).flatten(),
)

#let letterhead(p) = {
  let issuer = {
    par(text(size: 13pt, bold(typed(p.letterhead.name))))
    par(text(fill: grey, typed(p.letterhead.address)))
  }
  let title = align(right, {
    par(text(size: 15pt, bold(p.statement.title)))
    if p.number != "" { par(text(size: 12pt, "No. " + p.number)) }
    if p.stamp == "DRAFT" { par(text(size: 11pt, bold("DRAFT: not issued"))) }
    par(text(fill: grey, p.when))
    if p.copy != "" { par(bold(p.copy + " copy")) }
  })
  if p.logo == "" {
    grid(columns: (1fr, auto), column-gutter: 12pt, issuer, title)
  } else {
    let logo = context {
      let source = sys.inputs.at(p.logo)
      let size = measure(picture(source))
      picture(source, width: calc.min(120pt, 42pt * (size.width / size.height)))
    }
    grid(columns: (auto, 1fr, auto), column-gutter: 12pt, logo, issuer, title)
  }
  block(above: 0.9em, below: 1em, line(length: 100%, stroke: 1.2pt))
  if p.banner != "" { framed(bold(typed(p.banner))) }
}

#let working(steps) = table(
  columns: (auto, 1fr, auto, auto, auto), align: (left, left, right, left, right),
  stroke: (x, y) => (bottom: hair),
  inset: (x, y) => (left: (0em, 1em, 1em, 0.3em, 1em).at(x), right: 0pt, y: 0.36em),
  ..steps.map(step => (step.label, step.formula, step.value, step.unit, step.clause)).flatten(),
)

#let signing(p) = block(breakable: false, above: 1.4em, width: 100%, {
  let lines = p.signatures.map(((role, name)) => {
    v(2.6em)
    block(width: 100%, stroke: (top: 0.5pt), inset: (top: 0.45em))[#small(role) #h(0.4em) #typed(name)]
  })
  let code = if p.qr != "" {
    (align(center)[#picture(p.qr, width: 62pt) #v(3pt) #text(size: 7pt)[Check #bold(p.check)]],)
  } else { () }
  grid(
    columns: (1fr,) * lines.len() + (auto,) * code.len(), column-gutter: 1.6em, align: top,
    ..lines, ..code,
  )
  if p.closing != "" { block(above: 0.9em, width: 100%, align(center, bold(p.closing))) }
})

// Draws `body(p)` for every page, in the first of `sizes` that fits one sheet. If none does, it
// runs on in the first.
#let sheets(body, sizes: (10pt,)) = {
  set document(title: (pages.first().statement.title + " " + pages.first().number).trim())
  set text(font: "IBM Plex Sans", lang: "en", hyphenate: false, ligatures: false)
  set par(leading: 0.5em, spacing: 0.6em)
  for (index, p) in pages.enumerate() {
    let last = label("end-" + str(index))
    let (paper, width, height) = if p.letterhead.paper == "a4" {
      ("a4", 210mm, 297mm)
    } else { ("us-letter", 8.5in, 11in) }
    set page(
      paper: paper, margin: (x: 17mm, top: 15mm, bottom: 20mm), footer-descent: 3mm,
      background: if p.stamp != "" {
        rotate(-35deg, text(size: 130pt, fill: luma(236), bold(p.stamp)))
      },
      footer: text(size: 7pt, fill: grey)[
        #p.footer #h(1fr) #p.number #h(1em)
        #if quick [Page 1 of 1] else {
          context [Page #counter(page).get().first() of #counter(page).at(last).first()]
        }
      ],
    )
    counter(page).update(1)
    attach(p)
    let sized(size) = { set text(size: size); body(p) }
    if quick { sized(sizes.first()) } else {
      context {
        let fits(size) = measure(sized(size), width: width - 34mm).height <= height - 35mm
        let size = if sizes.len() > 1 { sizes.find(fits) }
        sized(if size == none { sizes.first() } else { size })
      }
      [#metadata(none)#last]
    }
    pagebreak(weak: true)
  }
}
