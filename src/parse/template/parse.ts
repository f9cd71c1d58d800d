import type { Excerpt } from "../excerpt.ts";
import type { Template } from "./tree.ts";

/** Throws a Refusal where Go would not parse it. `functions` are those defined beyond Go's own. */
export declare function parseTemplate(excerpt: Excerpt, functions?: readonly string[]): Template;
