import type { Excerpt } from "../excerpt.ts";
import type { Select } from "./tree.ts";

export declare function parseSelect(excerpt: Excerpt): Select;
