// Numbers as they are printed.

#let grouped(n) = str(n).rev().clusters().chunks(3).map(array.join).join(",").rev()

#let power-of-ten(exponent) = [10#super(typographic: false, size: 0.7em, str(exponent))]

// To so many significant digits, with a power of ten where that is shorter.
#let num(x, digits: 3) = {
  if x == none { return [–] }
  if x == 0 { return [0] }
  let exponent = calc.floor(calc.log(calc.abs(x)) + 1e-9)
  let rounded = calc.round(float(x), digits: digits - 1 - exponent)
  if exponent in range(3, 6) { return [#grouped(int(rounded))] }
  if exponent in range(-2, 3) { return [#rounded] }
  let mantissa = calc.round(x / calc.pow(10.0, exponent), digits: digits - 1)
  let power = power-of-ten(exponent)
  box(if mantissa == 1 { power } else [#mantissa×#power])
}

// Text such as "2.00e-2", with its digits as they stand.
#let as-printed(text) = {
  let (digits, ..exponent) = text.split("e")
  if exponent == () { digits } else { box[#digits×#power-of-ten(int(exponent.first()))] }
}

#let duration(seconds) = {
  if seconds == none [–] else if seconds >= 86400 [#num(seconds / 86400) days] else [#num(seconds)]
}

#let two(x) = num(x, digits: 2)
#let percent(x) = [#two(100 * x)%]

#let listed(values, show-one: num) = values.map(show-one).join(", ", last: " and ")
