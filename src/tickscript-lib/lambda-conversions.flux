// Conversions in lambdas. A cast that fails ends a run in Flux, so text is tested first.
import "math"
import "regexp"
import "strings"
import "types"

// Comparing text with a number would end the run. This is quicker than types.isNumeric.
isNumber = (v) => types.isType(v: v, type: "float") or types.isType(v: v, type: "int")

// Whether text is a whole number that fits in 64 bits.
isIntText = (v) => {
    text = string(v: v)
    digits = strings.trimLeft(v: text, cutset: "+-0")
    largest = if text =~ /^-/ then "9223372036854775808" else "9223372036854775807"

    return text =~ /^[+-]?0*\d{1,18}$/ or text =~ /^[+-]?0*\d{19}$/ and digits <= largest
}

// Whether text is a number that a float can hold.
isFloatText = (v) => {
    text = strings.toLower(v: string(v: v))
    parts = strings.split(v: text + "e0", t: "e")

    return
        if text =~ /^[+-]?(0*\d{1,308}(\.\d*)?|\.\d+)(e[+-]?\d{1,99})?$/ then
            math.log10(x: math.abs(x: float(v: parts[0]))) + float(v: parts[1]) < 308.254715559916
        else
            text =~ /^(nan|[+-]?(inf|infinity|0x([\da-f]{1,99}(\.[\da-f]*)?|\.[\da-f]+)p[+-]?\d\d?))$/
}

// Whether Kapacitor's bool() takes a value.
convertsToBool = (v) =>
    string(v: v) =~ /^([01tTfF]|true|True|TRUE|false|False|FALSE)$/
        or types.isType(v: v, type: "float") and float(v: v) == 0.0

// Whether text is a duration such as 1h30m.
isDurationText = (v) => v =~ /^-?(0*\d{1,18}(ns|u|µ|ms|s|m|h|d|w))+$/

// The nanoseconds in such a text. Flux spells microseconds otherwise, and takes no leading zeros.
nanosecondsIn = (v) => {
    unpadded = regexp.replaceAllString(r: /0*(\d+)/, v: v, t: "$1")

    return int(v: duration(v: regexp.replaceAllString(r: /u|µ/, v: unpadded, t: "us")))
}

// Nanoseconds as Kapacitor's string() prints a duration: in the largest unit that divides it.
durationLiteralOf = (v) =>
    if v == 0 then "0s"
    else if v % int(v: 1w) == 0 then "${v / int(v: 1w)}w"
    else if v % int(v: 1d) == 0 then "${v / int(v: 1d)}d"
    else if v % int(v: 1h) == 0 then "${v / int(v: 1h)}h"
    else if v % int(v: 1m) == 0 then "${v / int(v: 1m)}m"
    else if v % int(v: 1s) == 0 then "${v / int(v: 1s)}s"
    else if v % int(v: 1ms) == 0 then "${v / int(v: 1ms)}ms"
    else if v % int(v: 1us) == 0 then "${v / int(v: 1us)}u"
    else "${v}ns"

// A size such as 8.3 kB or 83 MB.
humanBytes = (v) => {
    size = float(v: uint(v: v))
    power = if size < 10.0 then 0.0 else math.floor(x: math.log(x: size) / math.log(x: 1000.0))
    tenths = math.floor(x: size / math.pow(x: 1000.0, y: power) * 10.0 + 0.5)
    units = ["B", "kB", "MB", "GB", "TB", "PB", "EB"]
    amount =
        if size >= 10.0 and tenths < 100.0 then
            "${int(v: tenths) / 10}.${int(v: tenths) % 10}"
        else
            string(v: math.roundtoeven(x: tenths / 10.0))

    return "${amount} ${units[int(v: power)]}"
}

// Stands in for rand(): a number from 0 up that looks random, and is the same whenever a run is repeated.
scrambledTime = (v) => {
    once = uint(v: v) * uint(v: 6364136223846793005)
    twice = (once + once / uint(v: 4294967296)) * uint(v: 2862933555777941757)

    return int(v: (twice + twice / uint(v: 4294967296)) / uint(v: 2))
}
