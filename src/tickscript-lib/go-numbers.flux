// Go's printing of numbers.
import "math"
import "regexp"
import "strings"
import "types"

// The power of ten of a decimal's first significant digit.
exponentOf = (decimal) =>
    if decimal =~ /^-?0\.0*[1-9]/ then
        1 - strings.strlen(v: regexp.findString(r: /0\.0*/, v: decimal))
    else
        strings.strlen(v: regexp.findString(r: /\d+/, v: decimal)) - 1

// Turns 1500000 into 1.5e+06, with at least `places` digits after the point.
withExponent = (decimal, places=0) => {
    exponent = exponentOf(decimal: decimal)
    digits = strings.trim(v: strings.replaceAll(v: decimal, t: ".", u: ""), cutset: "-0")
    filled = digits + padded(v: "", width: places + 1 - strings.strlen(v: digits), pad: "0")
    mantissa = strings.trimSuffix(v: regexp.replaceAllString(r: /^./, v: filled, t: "$0."), suffix: ".")
    power = padded(v: strings.trimPrefix(v: string(v: exponent), prefix: "-"), width: 2, pad: "0")

    return "${regexp.findString(r: /^-/, v: decimal)}${mantissa}e${if exponent < 0 then "-" else "+"}${power}"
}

// A value as a template prints it. Floats from 1e+06 up and below 0.0001 have an exponent.
goText = (v, absent="<no value>") => {
    text = if exists v then string(v: v) else absent
    isSmall = text =~ /^-?0\.0000/
    digits = strings.trim(v: strings.replaceAll(v: text, t: ".", u: ""), cutset: "-0")
    mantissa = regexp.findString(r: /^-/, v: text) + regexp.replaceAllString(r: /^(.)(.)/, v: digits, t: "$1.$2")
    power = strings.strlen(v: regexp.findString(r: /0\.0+|\d+/, v: text)) - 1

    return
        if (isSmall or text =~ /^-?\d{7}/) and types.isType(v: v, type: "float") then
            "${mantissa}e${if isSmall then "-" else "+"}${if power < 10 then "0" else ""}${power}"
        else text
}

// What rounding takes from the product a * b, by Dekker's method.
productError = (a, b) => {
    aHigh = a * 134217729.0 - (a * 134217729.0 - a)
    bHigh = b * 134217729.0 - (b * 134217729.0 - b)

    return aHigh * bHigh - a * b + aHigh * (b - bHigh) + (a - aHigh) * bHigh + (a - aHigh) * (b - bHigh)
}

// Flux ends a large float with zeros. Go gives its true digits, and so does this up to 1e33.
decimalOf = (size) => {
    unit = math.pow10(n: 18)
    low = math.mod(x: size, y: unit)

    return
        if size < math.pow10(n: 15) or size > math.pow10(n: 33) then string(v: size)
        else if size < unit then string(v: int(v: size))
        else string(v: math.round(x: (size - low) / unit)) + padded(v: string(v: int(v: low)), width: 18, pad: "0")
}

// Rounds the float's exact value, a tie going to the even digit.
fixedPoint = (v, places) => {
    scale = math.pow10(n: places)
    small = math.mod(x: math.abs(x: v), y: 2.0)
    scaled = small * scale
    lost = if scaled - math.floor(x: scaled) == 0.5 then productError(a: small, b: scale) else 0.0
    units = if lost == 0.0 then math.roundtoeven(x: scaled) else scaled + math.copysign(x: 0.5, y: lost)
    whole = math.abs(x: v) - small + math.floor(x: units / scale)
    decimals = padded(v: string(v: math.mod(x: units, y: scale)), width: places, pad: "0")
    sign = if math.signbit(x: v) then "-" else ""

    return
        if string(v: v) =~ /N|I/ then string(v: v)
        else sign + decimalOf(size: whole) + (if places > 0 then "." + decimals else "")
}

// A finite float as a decimal that is rounded to `count` significant digits.
significant = (v, count) => {
    decimal = decimalOf(size: math.abs(x: v))
    places = count - 1 - exponentOf(decimal: decimal)
    digits = strings.trimLeft(v: strings.replaceAll(v: decimal, t: ".", u: ""), cutset: "0") + "000000000000000"
    head = int(v: strings.substring(v: digits, start: 0, end: count))
    rest = strings.trimRight(v: strings.substring(v: digits, start: count, end: 400), cutset: "0")
    rounded = string(v: if rest > "5" or rest == "5" and head % 2 == 1 then head + 1 else head)
    sign = if math.signbit(x: v) then "-" else ""

    return
        if places < 0 then sign + rounded + strings.repeat(v: "0", i: -places)
        else if places > 22 then sign + "0." + padded(v: rounded, width: places, pad: "0")
        else fixedPoint(v: v, places: places)
}
