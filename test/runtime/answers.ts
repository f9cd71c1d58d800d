/** What an engine answers to a program, and the part of it that both must share. */
import {
  annotatedCsv,
  FluxError,
  loadFlux,
  parseTime,
  type Request,
  runFlux,
  type Store,
} from "../../src/runtime/index.ts";
import { type ComparableTable, comparableTables } from "./tables.ts";

export type Answer = { readonly csv: string } | { readonly error: string } | { readonly refusal: string };

export const NOW = "2026-01-05T00:10:00Z";
export const BUCKET = "data";

/** The secret `url` is an address that takes any request. */
export async function runtimeAnswer(store: Store, flux: string, sent: Request[] = []): Promise<Answer> {
  try {
    const surroundings = { store, now: parseTime(NOW)!, secrets: { url: "http://127.0.0.1:1" } };
    const { results, requests, error } = runFlux(await loadFlux(flux), surroundings);
    sent.push(...requests);
    if (error) throw error;
    return { csv: annotatedCsv(results) };
  } catch (error) {
    if (!(error instanceof FluxError)) throw error;
    return error.kind === "run" || error.kind === "invalid"
      ? { error: error.message }
      : { refusal: error.message };
  }
}

/** Both engines must fail, or give the same tables. The words of an error may differ. */
export const outcomeOf = (answer: Answer): ComparableTable[] | string =>
  "csv" in answer ? comparableTables(answer.csv) : "error" in answer ? "an error" : answer.refusal;
