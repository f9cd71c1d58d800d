// Go's ways with text, as Kapacitor's templates use them.
import "strings"

// html/template's escaping of a value in text or in a quoted attribute.
htmlEscaped = (v) => {
    replaced = (v=<-, t, u) => strings.replaceAll(v: v, t: t, u: u)

    return
        v
            |> replaced(t: "&", u: "&amp;")
            |> replaced(t: "\"", u: "&#34;")
            |> replaced(t: "'", u: "&#39;")
            |> replaced(t: "+", u: "&#43;")
            |> replaced(t: "<", u: "&lt;")
            |> replaced(t: ">", u: "&gt;")
}
