// What the workflow found. The rule `replication_report` writes results.json from results/.
// The text states a verdict only through these functions, so it cannot contradict the claims table.

#let (tables, config) = json("results.json")

#let rows(name, ..wanted) = tables.at(name).filter(row => {
  wanted.named().pairs().all(((column, value)) => row.at(column) == value)
})
#let column(rows, name) = rows.map(row => row.at(name))
#let largest(rows, name) = calc.max(..column(rows, name))

#let claim(name) = rows("claims", claim: name).first()
#let claim-label(name) = {
  let kind = claim(name).kind
  let number = rows("claims", kind: kind).position(row => row.claim == name) + 1
  (paper: "C", extension: "E", timing: "T").at(kind) + str(number)
}
#let holds(name) = claim(name).verdict == "holds"
#let fails(name) = claim(name).verdict == "does not hold"
#let tested(name) = claim(name).verdict != "not tested"
#let numbers(name) = json(bytes(claim(name).numbers))
#let judged(verdict) = rows("claims", kind: "paper", verdict: verdict)
#let count(verdict) = judged(verdict).len()
// Claims that hold, but not at every plausible value of a setting that the paper leaves open.
#let fragile = judged("holds").filter(row => {
  let found = numbers(row.claim)
  found.at("met", default: 0) != found.at("tried", default: 0)
})

#let tag(name) = super(typographic: false, size: 0.65em, claim-label(name))
// A sentence on what was found: `say` gets the claim's numbers. A full stop and its label follow.
#let found(name, say) = if tested(name) [#say(numbers(name))#h(0pt, weak: true).#tag(name)] else [
  #claim-label(name) is not tested with the present settings.
]
// The same for the range of an open setting. It is left out if no range was run.
#let over-range(name, say) = if "tried" in numbers(name) { say(numbers(name)) }
#let either(name, yes, no) = if holds(name) { yes } else { no }

// Printed times that a step-doubling variant has as nodes, with any controller.
#let matches(kept, source) = {
  column(rows("variants", kept: kept, source: source, matches: true), "printed").dedup().len()
}
#let variant-is-identified = (
  holds("table1_times") and matches("full_step", "table1") > matches("half_steps", "table1")
)

// Ways of evaluating the weights. The first has no cancellation, like the solver's.
#let forms = column(tables.rounding, "form").dedup()
#let matched-by(form) = column(rows("rounding", form: form, matches: true), "printed").dedup()
// How far that first form's nodes lie from the solver's, relatively.
#let gap-to-solver = calc.max(..rows("rounding", form: forms.first()).map(row => {
  let wanted = (source: "fig9", kept: "full_step", method: row.method, printed: row.printed)
  calc.abs(row.node / rows("variants", ..wanted).first().node - 1)
}))

#let machine(name) = rows("environment", name: name).first().value
