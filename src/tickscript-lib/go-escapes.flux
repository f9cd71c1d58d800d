// Go's escaping for HTML, URLs, CSS, JavaScript and quoted strings.
import "array"
import "contrib/bonitoo-io/hex"
import "regexp"
import "strings"

// The template function `html`.
goHtml = (v) => {
    ampersands = strings.replaceAll(v: strings.replaceAll(v: v, t: "&", u: "&amp;"), t: "\x00", u: "\xef\xbf\xbd")
    quotes = strings.replaceAll(v: strings.replaceAll(v: ampersands, t: "\"", u: "&#34;"), t: "'", u: "&#39;")

    return strings.replaceAll(v: strings.replaceAll(v: quotes, t: "<", u: "&lt;"), t: ">", u: "&gt;")
}

// How an alert's details escape a value in text or in a quoted attribute.
htmlEscaped = (v) => if v =~ /["&'+<>[:cntrl:]]/ then strings.replaceAll(v: goHtml(v: v), t: "+", u: "&#43;") else v

// The same for JSON, which has escaped the other characters already.
jsonInHtml = (v) => {
    quotes = strings.replaceAll(v: strings.replaceAll(v: v, t: "\"", u: "&#34;"), t: "'", u: "&#39;")

    return strings.replaceAll(v: quotes, t: "+", u: "&#43;")
}

// Replaces each character that matches by what `fn` gives for it.
eachMatch = (v, pattern, fn) =>
    if v =~ pattern then
        strings.joinStr(
            arr: array.map(arr: strings.split(v: v, t: ""), fn: (x) => "${if x =~ pattern then fn(c: x) else x}"),
            v: "",
        )
    else
        v

// How details escape a value in an attribute without quotes.
attributeEscaped = (v) =>
    if v == "" then
        "ZgotmplZ"
    else
        eachMatch(v: htmlEscaped(v: v), pattern: /[\t-\r =`]/, fn: (c) => "&#${codePointOf(character: c)};")

percentEncoded = (c) => regexp.replaceAllString(r: /../, v: hexOf(v: c), t: "%$0")

// The template function `urlquery`.
goUrlQuery = (v) =>
    eachMatch(
        v: v,
        pattern: /[^\w.~-]/,
        fn: (c) => "${if c == " " then "+" else strings.toUpper(v: percentEncoded(c: c))}",
    )

// How details escape a value after the `?` or `#` of a link.
urlEscaped = (v) => eachMatch(v: v, pattern: /[^\w.~-]/, fn: (c) => "${percentEncoded(c: c)}")

// How details escape a value earlier in a link. What is encoded already stays.
urlNormalized = (v) =>
    regexp.replaceAllString(
        r: /%25([[:xdigit:]]{2})/,
        v: eachMatch(v: v, pattern: /[^\w!#$&*-;=?@\[\]~]/, fn: (c) => "${percentEncoded(c: c)}"),
        t: "%$1",
    )

// Details refuse a link that starts with an unusual scheme.
urlFiltered = (v) => if v =~ /^[^:\/]*:/ and v !~ /(?i)^(https?|mailto):/ then "#ZgotmplZ" else v

// Details refuse a value in a style that could do more than be a value.
cssFiltered = (v) =>
    if strings.containsAny(v: v, chars: "\x00\"'()/;@[\\]`{}<>") or v =~ /--/
        or regexp.replaceAllString(r: /[^\w-]/, v: v, t: "") =~ /(?i)expression|mozbinding/
    then
        "ZgotmplZ"
    else
        v

hexDigits = (character, width) => padded(v: hex.string(v: codePointOf(character: character)), width: width, pad: "0")

// The template function `js`.
goJs = (v) =>
    eachMatch(
        v: v,
        pattern: /[\\'"<>&=]|[^\pL\pM\pN\pP\pS \x7f]/,
        fn: (c) =>
            "${if c =~ /[\\'"]/ then "\\" + c else "\\u" + strings.toUpper(v: hexDigits(character: c, width: 4))}",
    )

goEscape = (c) => {
    code = codePointOf(character: c)

    return
        if c =~ /[\\'"]/ then c
        else if code >= 7 and code <= 13 then strings.substring(v: "abtnvfr", start: code - 7, end: code - 6)
        else if code < 128 then "x" + hexDigits(character: c, width: 2)
        else if code < 65536 then "u" + hexDigits(character: c, width: 4)
        else "U" + hexDigits(character: c, width: 8)
}

// A text as Go's source would have it between the quotes.
goQuoted = (v, quote) =>
    quote + eachMatch(
        v: v,
        pattern: regexp.compile(v: "[\\\\${quote}]|[^\\pL\\pM\\pN\\pP\\pS ]"),
        fn: (c) => "\\${goEscape(c: c)}",
    ) + quote
