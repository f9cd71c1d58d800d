/** What `pull` and `deploy` share in reaching a server: its address, TLS, waiting when asked to, and explaining a failure. */
import { setTimeout as sleep } from "node:timers/promises";
import { causeOf, CommandError } from "./errors.ts";
import { readTextFile } from "./files/read.ts";
import { tell } from "./terminal/output.ts";

export const TIMEOUT_MILLISECONDS = 60_000;

const MAX_ATTEMPTS = 8;
const MAX_WAIT_SECONDS = 300;

export const TLS_OPTIONS = {
  "ca-cert": {
    type: "string",
    requiresArg: true,
    describe: "Trust this private certificate authority (a PEM file)",
  },
  "skip-verify": { type: "boolean", describe: "Do not check the server's certificate" },
} as const;

export interface Tls {
  readonly ca?: string;
  readonly rejectUnauthorized: boolean;
}

export function tlsOf({ caCert, skipVerify }: { caCert?: string; skipVerify?: boolean }): Tls {
  const ca = caCert === undefined ? undefined : readTextFile(caCert);
  if (ca !== undefined && !ca.includes("-----BEGIN CERTIFICATE-----")) {
    throw new CommandError(`${caCert} holds no certificate in PEM form.`);
  }
  return { ca, rejectUnauthorized: !skipVerify };
}

/** The error never repeats the text, which may hold a password. */
export function parseServerUrl(text: string, what: string, example: string): URL {
  const url = /^https?:\/\//i.test(text) && URL.canParse(text) ? new URL(text) : undefined;
  if (url) return url;
  throw new CommandError(`${what} is not an http:// or https:// URL.`, { hint: `For example: ${example}` });
}

export function unreachable(server: string, error: unknown): CommandError {
  const { code = "" } = error as NodeJS.ErrnoException;
  if (code === "EPROTO" || code.startsWith("ERR_SSL")) {
    return new CommandError(`Cannot reach ${server}: it does not speak TLS.`, { hint: "Try http://." });
  }
  const hint = /CERT|SIGNATURE/.test(code)
    ? "If a private authority signed its certificate, name that authority's PEM file with --ca-cert."
    : "Check the URL, and that the server is running.";
  const cause = error instanceof AggregateError ? error.errors[0] : error;
  return new CommandError(`Cannot reach ${server}: ${causeOf(cause)}.`, { hint });
}

/** A 429 or a 503. */
export class Busy extends Error {
  constructor(
    readonly status: number,
    /** The header: seconds, or a date. */
    readonly retryAfter: string | undefined,
  ) {
    super(`HTTP ${status}`);
  }
}

export const isBusyStatus = (status: number): boolean => status === 429 || status === 503;

function secondsToWait({ retryAfter = "" }: Busy, attempt: number): number {
  if (/^\d+$/.test(retryAfter)) return Number(retryAfter);
  const until = Date.parse(retryAfter);
  return Number.isNaN(until)
    ? Math.min(2 ** (attempt - 1), 30)
    : Math.max(0, Math.ceil((until - Date.now()) / 1000));
}

/** Repeats a request that throws `Busy`, after as long as the server asks. */
export async function patiently<T>(server: string, request: (isRepeat: boolean) => Promise<T>): Promise<T> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await request(attempt > 1);
    } catch (error) {
      if (!(error instanceof Busy)) throw error;
      const seconds = secondsToWait(error, attempt);
      if (attempt === MAX_ATTEMPTS || seconds > MAX_WAIT_SECONDS) {
        const why =
          attempt === MAX_ATTEMPTS ? `after ${attempt} tries` : `and asks for a wait of ${seconds}s`;
        throw new CommandError(`${server} is busy (${error.message}) ${why}.`, {
          hint: "Run this again later.",
        });
      }
      tell(`${server} is busy (${error.message}). Trying again in ${seconds}s.`);
      await sleep(seconds * 1000);
    }
  }
}
