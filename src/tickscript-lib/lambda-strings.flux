// Kapacitor's lambdas measure text in bytes, whereas strings.strlen and strings.substring count characters.
import "regexp"
import "strings"

// The length of a text in bytes.
lengthInBytes = (v) => strings.lastIndex(v: v, substr: "")

// The characters that start from byte `start` up to byte `stop`. Each is padded to its width, for the cut.
substringInBytes = (v, start, stop) => {
    pad = "\xef\xb7\x90"
    padded = (v=<-, below) =>
        regexp.replaceAllString(r: regexp.compile(v: "[^\\x00-\\x{${below}}${pad}]"), v: v, t: "$0" + pad)
    wide =
        if v =~ /^[[:ascii:]]*$/ then v else v |> padded(below: "7f") |> padded(below: "7ff") |> padded(below: "ffff")

    return strings.replaceAll(v: strings.substring(v: wide, start: start, end: stop), t: pad, u: "")
}
