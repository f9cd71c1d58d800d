// Go's printf, a verb at a time. A precision of -1 means that the format gives none.
import "contrib/bonitoo-io/hex"
import "regexp"
import "strings"

goTypeOf = (v) =>
    if not exists v then "<nil>"
    else if holdsType(v: v, type: "float") then "float64"
    else if holdsType(v: v, type: "int") then "int64"
    else if holdsType(v: v, type: "uint") then "uint64"
    else if holdsType(v: v, type: "bool") then "bool"
    else "string"

// What printf prints for a value that does not suit the verb.
wrongVerb = (verb, type, text) => if type == "<nil>" then "%!${verb}(<nil>)" else "%!${verb}(${type}=${text})"

// A precision cuts a string short, and fills a whole number with zeros.
withPrecision = (text, type, precision) =>
    if precision < 0 or type == "bool" then text
    else if type == "string" then strings.substring(v: text, start: 0, end: precision)
    else
        regexp.findString(r: /^-/, v: text)
            + padded(v: strings.trimLeft(v: text, cutset: "-0"), width: precision, pad: "0")

// `printf "%.2f"`, with any precision.
printfFloat = (v, precision=-1) =>
    if holdsType(v: v, type: "float") then
        fixedPoint(v: float(v: v), places: if precision < 0 then 6 else precision)
    else
        wrongVerb(
            verb: "f",
            type: goTypeOf(v: v),
            text: withPrecision(text: orEmpty(v: v), type: goTypeOf(v: v), precision: precision),
        )

// `printf` with a bare verb that suits one type.
printfOnly = (v, verb, type) =>
    if goTypeOf(v: v) == type then string(v: v) else wrongVerb(verb: verb, type: goTypeOf(v: v), text: goText(v: v))

floatWithVerb = (v, verb, precision) => {
    places = if precision < 0 then 6 else if precision > 15 then 15 else precision
    count = if verb =~ /e|E/ then places + 1 else if places == 0 then 1 else places
    finite = string(v: v) !~ /N|I/
    decimal = if finite and verb !~ /f|F/ then significant(v: v, count: count) else "0"
    exponent = exponentOf(decimal: decimal)
    text =
        if verb =~ /f|F/ or not finite then fixedPoint(v: v, places: places)
        else if verb =~ /e|E/ then withExponent(decimal: decimal, places: places)
        else if precision < 0 then goText(v: v)
        else if exponent < -4 or exponent >= count then withExponent(decimal: decimal)
        else regexp.replaceAllString(r: /\.0*$|(\.\d*[1-9])0*$/, v: decimal, t: "$1")

    return if verb =~ /E|G/ then strings.replaceAll(v: text, t: "e", u: "E") else text
}

otherWithVerb = (v, type, verb, precision) => {
    isText = type == "string"
    plain = withPrecision(text: orEmpty(v: v), type: type, precision: precision)
    text =
        if verb =~ /x|X/ and isText then
            withPrecision(text: hexOf(v: string(v: v)), type: type, precision: 2 * precision)
        else if verb =~ /x|X/ then withPrecision(text: hex.string(v: v), type: type, precision: precision)
        else if verb == "q" and isText then goQuoted(v: plain, quote: "\"")
        else if verb == "q" then goQuoted(v: characterOf(codePoint: int(v: v)), quote: "'")
        else if verb == "c" then characterOf(codePoint: int(v: v))
        else plain

    return if verb == "X" then strings.toUpper(v: text) else text
}

withSign = (text, flags) =>
    if text =~ /^-/ or flags !~ /[+ ]/ then text
    else (if flags =~ /\+/ then "+" else " ") + strings.trimPrefix(v: text, prefix: "+")

// `printf` with any verb, flags and width. `type` is for the whole numbers that Go does not call int64.
goPrintf = (v, verb, flags="", width=0, precision=-1, type="") => {
    kind = goTypeOf(v: v)
    isFloat = kind == "float64"
    isWhole = kind =~ /int/
    verbs =
        if isFloat then "veEfFgG"
        else if isWhole then "vdxXcq"
        else if kind == "string" then "vsqxX"
        else if kind == "bool" then "vt"
        else "v"
    suits = strings.containsStr(v: verbs, substr: verb)
    used = if suits then verb else "v"
    bare =
        if not exists v then "<nil>"
        else if isFloat then floatWithVerb(v: float(v: v), verb: used, precision: precision)
        else otherWithVerb(v: v, type: kind, verb: used, precision: precision)
    isNumeral = isFloat or isWhole and used !~ /c|q/
    text = if isNumeral and bare != "" then withSign(text: bare, flags: flags) else bare
    sign = if isNumeral then regexp.findString(r: /^[-+ ]/, v: text) else ""
    zeros = flags =~ /0/ and not (isFloat and text =~ /N|I/ or isWhole and isNumeral and precision >= 0)
    room = width - strings.strlen(v: text)
    filled =
        if flags =~ /-/ then text + padded(v: "", width: room, pad: " ")
        else if zeros then sign + padded(v: "", width: room, pad: "0") + strings.trimPrefix(v: text, prefix: sign)
        else padded(v: text, width: width, pad: " ")

    return if suits then filled else wrongVerb(verb: verb, type: if type == "" then kind else type, text: filled)
}
