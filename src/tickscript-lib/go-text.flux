// Go's ways with text, as Kapacitor's templates use them.
//
// Functions given to array.map are written as one interpolation. Flux copies into a function the values
// that it names, which fails for a null, but it leaves interpolations alone.
import "array"
import "contrib/bonitoo-io/hex"
import "experimental/record"
import "internal/debug"
import "regexp"
import "strings"
import "types"

orEmpty = (v) => if exists v then string(v: v) else ""

// A query gives each series every tag of its grouping, if only as "".
tagOf = (v) => if exists v then v else ""

holdsType = (v, type) => exists v and types.isType(v: v, type: type)

// Whether a template's `if` takes a value as true.
goTruth = (v) =>
    exists v and (if types.isType(v: v, type: "string") then string(v: v) != "" else float(v: v) != 0.0)

// Null if the row has no such column.
columnNamed = (r, name) => record.get(r: r, key: name, default: debug.null())

// The texts that `fn` gives for the names, one after another.
eachName = (names, fn) => strings.joinStr(arr: array.map(arr: names, fn: (x) => "${fn(_key: x)}"), v: "")

// As in "host=a,region=b".
groupText = (r, names, ungrouped) => {
    pairs = eachName(names: names, fn: (_key) => ",${_key}=${orEmpty(v: columnNamed(r: r, name: _key))}")

    return if pairs == "" then ungrouped else strings.trimPrefix(v: pairs, prefix: ",")
}

padded = (v, width, pad) => {
    room = width - strings.strlen(v: v)

    return if room > 0 then strings.repeat(v: pad, i: room) + v else v
}

// A value as Go's encoding/json gives it. JSON has no NaN and no infinities, so these become null.
jsonOf = (v) => if exists v and string(v) =~ /^(NaN|.Inf)$/ and types.isType(v: v, type: "float") then "null"
    else jsonText(v)

// The named columns of a row as a JSON object, without its nulls. One pattern is far quicker than a call for each name.
jsonOfColumns = (r, names) => {
    quoted = "\"(?:[^\"\\\\]|\\\\.)*\""
    choice = strings.joinStr(arr: names |> array.map(fn: (x) => regexp.quoteMeta(v: jsonText(v: x))), v: "|")
    pattern = "([{,](?:${choice}):(?:${quoted}|[^n,}][^,}]*))|[{,]${quoted}:(?:${quoted}|[^,}]*)|}"
    members = regexp.replaceAllString(r: regexp.compile(v: pattern), v: jsonText(v: r), t: "$1")

    return "{${strings.trimLeft(v: members, cutset: "{,")}}"
}

// A point as Kapacitor posts it, from the JSON of its parts.
pointJson = (name, tags, time, fields) => {
    member = /[{,]("(?:[^"\\]|\\.)*"):("(?:[^"\\]|\\.)*"|[^,}]*)}?/
    each = (part) => if fields == "{}" then "" else regexp.replaceAllString(r: member, v: fields, t: part)

    return
        "{\"series\":[{\"name\":${name}${if tags == "{}" then "" else ",\"tags\":" + tags},"
            + "\"columns\":[\"time\"${each(part: ",$1")}],\"values\":[[${time}${each(part: ",$2")}]]}]}"
}

// The same for a row that may hold NaN or an infinity, which json.encode refuses.
jsonOfAnyColumns = (r, names) =>
    if display(v: r) !~ /NaN|Inf/ then jsonOfColumns(r: r, names: names)
    else
        "{" + strings.trimPrefix(prefix: ",", v: eachName(names: names, fn: (_key) => "${
            if exists columnNamed(r: r, name: _key) then
                ",${jsonOf(v: _key)}:${jsonOf(v: columnNamed(r: r, name: _key))}"
            else ""
        }")) + "}"

// The UTF-8 bytes of a text, in hexadecimal.
hexOf = (v) => strings.trimPrefix(v: display(v: bytes(v: v)), prefix: "0x")

// Go slices a text by bytes. Each byte of a character that is cut in two shows as U+FFFD.
goSlice = (v, start, end) => {
    cut = strings.substring(v: hexOf(v: v), start: 2 * start, end: 2 * end)
    head = regexp.findString(r: /^([89ab].)*/, v: cut)
    tail = regexp.findString(r: /([c-f].|[ef].[89ab].|f.[89ab].[89ab].)$/, v: cut)
    whole = strings.trimSuffix(v: strings.trimPrefix(v: cut, prefix: head), suffix: tail)
    broken = (part) => strings.repeat(v: "efbfbd", i: strings.strlen(v: part) / 2)

    return string(v: hex.bytes(v: broken(part: head) + whole + broken(part: tail)))
}

codePointOf = (character) => {
    n = hex.int(v: hexOf(v: character))
    low = n % 64 + n / 256 % 64 * 64

    return
        if n < 128 then n
        else if n < 65536 then low
        else if n < 16777216 then low + n / 65536 % 16 * 4096
        else low + n / 65536 % 64 * 4096 + n / 16777216 % 8 * 262144
}

characterOf = (codePoint) => {
    n = if codePoint < 0 or codePoint > 1114111 or codePoint / 2048 == 27 then 65533 else codePoint
    low = n % 64 + n / 64 % 64 * 256
    encoded =
        if n < 128 then n
        else if n < 2048 then 49280 + low
        else if n < 65536 then 14712960 + low + n / 4096 * 65536
        else 4034953344 + low + n / 4096 % 64 * 65536 + n / 262144 * 16777216

    return string(v: hex.bytes(v: padded(v: hex.string(v: encoded), width: 2, pad: "0")))
}
