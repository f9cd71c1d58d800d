import { RE2JS } from "re2js";

const compiled = new Map<string, RE2JS>();

export function regex(pattern: string): RE2JS {
  const found = compiled.get(pattern) ?? RE2JS.compile(pattern);
  compiled.set(pattern, found);
  return found;
}

export const matches = (pattern: RE2JS, text: string): boolean => pattern.matcher(text).find();

/** `ReplaceAllString`. A name in the replacement runs as far as it can, so `$1x` is the group called `1x`. */
export function replaceAll(pattern: RE2JS, text: string, replacement: string): string {
  const matcher = pattern.matcher(text);
  const group = (name: string): string => {
    const number = /^\d+$/.test(name) ? Number(name) : pattern.namedGroups()[name];
    return typeof number === "number" && number <= pattern.groupCount() ? (matcher.group(number) ?? "") : "";
  };
  let result = "";
  let done: number | undefined;
  while (matcher.find()) {
    // An empty match right after another match is not replaced.
    if (matcher.end() === done) continue;
    result += text.slice(done, matcher.start());
    result += replacement.replace(/\$(?:\$|(\w+)|\{(\w+)\})/g, (all, bare?: string, braced?: string) =>
      all === "$$" ? "$" : group(bare ?? braced ?? ""),
    );
    done = matcher.end();
  }
  return result + text.slice(done);
}
