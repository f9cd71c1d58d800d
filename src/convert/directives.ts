/** Comments that speak to the converter, such as `// tick2flux: accept http-out: nobody reads it`. */
import type { Span } from "../diagnostics/diagnostic.ts";
import { type Timing, TIMING_SETTINGS } from "../estate/settings.ts";
import { parseDuration, SECOND } from "../parse/duration.ts";
import type { Acceptance } from "./conversion.ts";

export interface Directives {
  readonly accepted: readonly (Acceptance & { readonly span: Span })[];
  readonly key: string | undefined;
  readonly timing: Timing;
  readonly malformed: readonly Span[];
}

// Strings and references are matched too, so that a `//` inside one starts no comment.
const QUOTED_OR_COMMENT = /'''[^]*?'''|'(?:\\'|[^'])*'|"(?:\\"|[^"])*"|\/\/.*/g;
const DIRECTIVE = /^\/\/\s*tick2flux:\s*/;

/** `offset 2m`, in whole seconds. Only `every` cannot be 0. */
function timingIn(words: string): Timing | undefined {
  const [, word, text = ""] = /^(\w+)[:\s]+(\w+)$/.exec(words) ?? [];
  const name = TIMING_SETTINGS.find((each) => each === word);
  const value = text === "0" ? 0n : parseDuration(text);
  const fits = value !== undefined && value % SECOND === 0n && (value > 0n || name !== "every");
  return name && fits ? { [name]: value } : undefined;
}

export function readDirectives(text: string): Directives {
  const accepted: Directives["accepted"][number][] = [];
  const malformed: Span[] = [];
  const timing: Timing = {};
  let key: string | undefined;
  const tokens = text.includes("tick2flux:") ? text.matchAll(QUOTED_OR_COMMENT) : [];
  for (const { 0: token, index } of tokens) {
    if (!DIRECTIVE.test(token)) continue;
    const span = { start: index, end: index + token.length };
    const words = token.replace(DIRECTIVE, "").trimEnd();
    const [, code, reason] = /^accept\s+([a-z\d-]+)[:\s]+([^:\s].*)$/.exec(words) ?? [];
    const [, name] = /^key\s+(\S.*)$/.exec(words) ?? [];
    const setting = timingIn(words);
    if (setting) Object.assign(timing, setting);
    else if (code && reason) accepted.push({ code, reason, span });
    else if (name && !key) key = name;
    else malformed.push(span);
  }
  return { accepted, key, timing, malformed };
}
