/** Values that flags and the configuration file spell alike. Each reader gives undefined for a text that is not one. */
import { type Dbrp, NOWHERE } from "../../src/estate/settings.ts";

export interface ValueKind<Value> {
  readonly expected: string;
  read(text: string): Value | undefined;
}

const SECONDS_IN = { s: 1n, m: 60n, h: 3_600n, d: 86_400n, w: 604_800n };
const LONGEST_SECONDS = 520n * SECONDS_IN.w;

function readSeconds(text: string): bigint | undefined {
  if (!/^(0|(\d+[smhdw])+)$/.test(text)) return undefined;
  const seconds = [...text.matchAll(/(\d+)(\D)/g)].reduce(
    (sum, [, amount = "", unit]) => sum + BigInt(amount) * SECONDS_IN[unit as keyof typeof SECONDS_IN],
    0n,
  );
  return seconds <= LONGEST_SECONDS ? seconds * 1_000_000_000n : undefined;
}

export const DELAY: ValueKind<bigint> = {
  expected: "a duration in whole seconds, such as 0s, 15s or 2m",
  read: readSeconds,
};

export const INTERVAL: ValueKind<bigint> = {
  expected: "a duration in whole seconds, of 1s or more, such as 30s or 5m",
  read: (text) => readSeconds(text) || undefined,
};

const NAME = String.raw`"(?:[^"\\]|\\.)+"|[^".\/]+`;
const DBRP_PATTERN = new RegExp(`^(${NAME})(?:[./](${NAME}))?$`);
const unquoted = (name: string): string => name.replace(/^"|"$/g, "").replace(/\\(.)/g, "$1");

export const DBRP: ValueKind<Dbrp> = {
  expected: 'a database and a retention policy, such as telegraf.autogen or "my.db"."autogen"',
  read(text) {
    const [, database, retentionPolicy = "autogen"] = DBRP_PATTERN.exec(text) ?? [];
    return database
      ? { database: unquoted(database), retentionPolicy: unquoted(retentionPolicy) }
      : undefined;
  },
};

export const HTTP_URL: ValueKind<string> = {
  expected: "a URL that starts with http:// or https://",
  read: (text) => (/^https?:\/\//i.test(text) && URL.canParse(text) ? text : undefined),
};

export const REDIRECT: ValueKind<string> = {
  expected: `${HTTP_URL.expected}, or ${NOWHERE}`,
  read: (text) => (text === NOWHERE ? text : HTTP_URL.read(text)),
};

export const BUCKET: ValueKind<string> = {
  expected: "a bucket's name",
  read: (text) => (/^[^"\p{Cc}]+$/u.test(text) ? text : undefined),
};

export const ESTATE: ValueKind<string> = {
  expected: "a name of up to 64 letters, digits, dots, hyphens and underscores, such as payments",
  read: (text) => (/^[\p{L}\p{N}._-]{1,64}$/u.test(text) ? text : undefined),
};

export const TOPIC: ValueKind<string> = {
  expected: "a topic's name, of letters, digits, dots, colons, hyphens and underscores",
  read: (text) => (/^[\p{L}\p{N}.:_-]+$/u.test(text) ? text : undefined),
};

export const TIME_ZONE: ValueKind<string> = {
  expected: "an IANA time zone, such as UTC or Europe/Berlin",
  read(text) {
    try {
      return text === "UTC" || new Intl.DateTimeFormat("en", { timeZone: text }) ? text : undefined;
    } catch {
      return undefined;
    }
  },
};
