/** A level as a number, which a row has in `_rank`. */
import { column, library } from "../../flux/build.ts";

export const OK = library("OK");
export const RANK = column("_rank");
export const RANKS = { crit: library("CRITICAL"), warn: library("WARNING"), info: library("INFO") };
