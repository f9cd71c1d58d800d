/** A text that a regular expression of the usual kind matches: its first alternative, with one character for each class. */
export function textMatching(pattern: string): string {
  const classes: Record<string, string> = { d: "1", w: "a", s: " ", S: "a", D: "a", W: "-", b: "" };
  let text = pattern
    .replace(/\(\?\w+\)/g, "")
    .replace(
      /\\(.)/g,
      (_all, letter: string) => classes[letter] ?? String.fromCodePoint(0xe000 + letter.codePointAt(0)!),
    )
    .replace(/\[\^[^\]]*\]/g, "~")
    .replace(/\[(.)[^\]]*\]/g, "$1");
  for (let before = ""; before !== text;)
    [before, text] = [text, text.replace(/\((?:\?:)?([^()|]*)[^()]*\)/, "$1")];
  const plain = text
    .split("|")[0]!
    .replace(/(.)\{(\d{1,2})[\d,]*\}/g, (_all, letter: string, times: string) => letter.repeat(Number(times)))
    .replace(/[$^*+?]/g, "")
    .replaceAll(".", "x");
  return (
    plain.replace(/[\ue000-\ue07f]/g, (letter) => String.fromCodePoint(letter.codePointAt(0)! - 0xe000)) ||
    "x"
  );
}
