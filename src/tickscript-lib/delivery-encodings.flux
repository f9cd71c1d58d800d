// The encodings that requests to alert services need.
import "array"
import "http"
import "json"
import "strings"

jsonText = (v) => string(v: json.encode(v: v))

// A record's JSON without the braces, so that members which are JSON already can stand beside it.
jsonMembers = (v) => strings.trimSuffix(v: strings.trimPrefix(v: jsonText(v: v), prefix: "{"), suffix: "}")

// A value in a form or a query.
formEncoded = (v) => {
    replaced = (v=<-, t, u) => strings.replaceAll(v: v, t: t, u: u)

    return http.pathEscape(inputString: v) |> replaced(t: "&", u: "%26") |> replaced(t: "+", u: "%2B")
}

// JSON spells bytes in Base64.
urlBase64 = (v) => {
    standard = strings.trim(v: string(v: json.encode(v: bytes(v: v))), cutset: "\"")

    return strings.replaceAll(v: strings.replaceAll(v: standard, t: "+", u: "-"), t: "/", u: "_")
}

// Undoes the escaping of an alert's details.
htmlUnescaped = (v) => {
    replaced = (v=<-, t, u) => strings.replaceAll(v: v, t: t, u: u)

    return
        v
            |> replaced(t: "&#34;", u: "\"")
            |> replaced(t: "&#39;", u: "'")
            |> replaced(t: "&#43;", u: "+")
            |> replaced(t: "&lt;", u: "<")
            |> replaced(t: "&gt;", u: ">")
            |> replaced(t: "&amp;", u: "&")
}

// The texts that are not empty, with commas between them.
withoutBlanks = (parts) => strings.joinStr(arr: parts |> array.filter(fn: (x) => x != ""), v: ",")

// A text as it stands between the quotes of JSON.
jsonCharacters = (v) => strings.trimSuffix(v: strings.trimPrefix(v: jsonText(v: v), prefix: "\""), suffix: "\"")
