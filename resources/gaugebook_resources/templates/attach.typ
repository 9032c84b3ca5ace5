// Every template calls this once for each page that it is given. It draws nothing.
#let attach(p) = for (name, content) in p.attachments {
  pdf.attach(
    name, bytes(content), relationship: "data",
    mime-type: "application/json", description: "The record behind this page",
  )
}
