/**
 * The comment that opens every task. People read it, and so do `convert` and `deploy`, which makes it a stored
 * format: fields may be added, but these keep their names and meanings.
 */
import { createHash } from "node:crypto";
import { type Verdict, VERDICTS } from "../diagnostics/diagnostic.ts";
import type { Settings } from "../estate/settings.ts";

const REDIRECTS = ["alerts", "writes"] as const;
export type Redirect = (typeof REDIRECTS)[number];

export interface Header {
  /** The script's file name. */
  readonly source: string;
  /** Whose task this is, within an organization. */
  readonly estate?: string;
  /** Names the script in the stored state. With `part`, it identifies the task. */
  readonly key: string;
  /** Tells a script's tasks apart. Empty for its only task. */
  readonly part: string;
  readonly verdict: Verdict;
  /** `inactive` if Kapacitor had the task disabled. */
  readonly status: "active" | "inactive";
  /** Buckets. */
  readonly reads: readonly string[];
  readonly writes: readonly string[];
  /** The bucket of its state, if it keeps any. */
  readonly state: string | undefined;
  readonly secrets: readonly string[];
  /** What a trial's task keeps from its real destination. */
  readonly redirects?: readonly Redirect[];
  /** The names of the couriers for which it stores requests. */
  readonly couriers?: readonly string[];
  /** For a secret's key, the key under which version 0.1 read the same credential. */
  readonly formerSecrets?: Readonly<Record<string, string>>;
  /** For a handler's name in version 0.1, the outbox that takes the requests which that left waiting. */
  readonly takesOver?: Readonly<Record<string, string>>;
}

/** How a courier's key starts. */
export const COURIER_KEY = "courier:";

export const isCourier = ({ key, source }: Header): boolean => key === COURIER_KEY + source;

/** The fields that the settings decide, alike for a script's task and a courier. */
export const scopeOf = (settings: Settings): Pick<Header, "estate" | "redirects"> => ({
  estate: settings.estate,
  redirects: REDIRECTS.filter((kind) =>
    kind === "alerts" ? settings.redirectAlerts : settings.redirectWrites,
  ),
});

/** Of a courier, or of one of the relay's destinations, that needs nothing but the outbox. */
export const courierHeader = (name: string, settings: Settings): Header => ({
  source: name,
  ...scopeOf(settings),
  key: COURIER_KEY + name,
  part: "",
  verdict: "exact",
  status: "active",
  state: settings.stateBucket,
  reads: [],
  writes: [],
  secrets: [],
});

export interface Caveat {
  readonly code: string;
  readonly text: string;
}

const TITLE = "Converted by tick2flux from ";
const UNSEALED = "checksum: 0000000000000000";
const CHECKSUM_LINE = /^\/\/ checksum: \w*$/m;
const TEXT_WIDTH = 104;

const asEscapes = (text: string): string =>
  text.replace(/[^]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);

/** Plain words stand as they are; anything else is a JSON string, so no name can end its line or its list. */
const quote = (word: string): string =>
  /^[\w./@~+-]+$/.test(word) ? word : JSON.stringify(word).replace(/[\p{C}\p{Zl}\p{Zp}]/gu, asEscapes);

function unquoteAll(text: string): string[] {
  const words = text.match(/"(?:[^"\\]|\\.)*"|[^\s,]+/gs) ?? [];
  return words.map((word) => {
    try {
      return word.startsWith('"') ? (JSON.parse(word) as string) : word;
    } catch {
      return word;
    }
  });
}

function wrap(text: string): string[] {
  const lines: string[] = [];
  for (const word of text.split(/\s+/)) {
    const last = lines.at(-1);
    if (last !== undefined && last.length + word.length < TEXT_WIDTH) lines.splice(-1, 1, `${last} ${word}`);
    else lines.push(last === undefined ? word : `    ${word}`);
  }
  return lines;
}

/** The header's lines, without `//`. The checksum is blank until the printed task goes through `seal`. */
export function headerLines(header: Header, caveats: readonly Caveat[]): string[] {
  const field = (name: string, words: readonly (string | undefined)[]) => {
    const given = words.flatMap((word) => (word ? [quote(word)] : []));
    return given.length > 0 ? [`${name}: ${given.join(", ")}`] : [];
  };
  return [
    TITLE + quote(header.source),
    ...field("verdict", [header.verdict]),
    ...caveats.flatMap(({ code, text }) => wrap(`- [${code}] ${text}`)),
    ...field("estate", [header.estate]),
    ...field("key", [header.key]),
    ...field("part", [header.part]),
    ...field("status", header.status === "inactive" ? [header.status] : []),
    ...field("reads", header.reads),
    ...field("writes", header.writes),
    ...field("state", [header.state]),
    ...field("secrets", header.secrets),
    ...field("redirects", header.redirects ?? []),
    ...field("couriers", header.couriers ?? []),
    ...Object.entries(header.formerSecrets ?? {}).flatMap((pair) => field("secret and its former key", pair)),
    ...Object.entries(header.takesOver ?? {}).flatMap((pair) => field("former handler and its outbox", pair)),
    UNSEALED,
  ];
}

/** Git and editors change line ends by themselves, so those are no edit. */
function checksumOf(flux: string): string {
  const content = flux.replace(/\r\n?/g, "\n").replace(CHECKSUM_LINE, "").trimEnd();
  return createHash("sha256").update(content).digest("hex").slice(0, 16);
}

export const seal = (flux: string): string => flux.replace(CHECKSUM_LINE, `// checksum: ${checksumOf(flux)}`);

export interface StoredHeader extends Header {
  /** That of the task as it was generated. */
  readonly checksum: string;
  /** Someone has changed the task since. */
  readonly edited: boolean;
}

/** Undefined for a file that we did not generate. */
export function readHeader(flux: string): StoredHeader | undefined {
  const lines = flux.split(/\r\n?|\n/);
  const firstCode = lines.findIndex((line) => line.trim() !== "" && !line.startsWith("//"));
  const opening = firstCode < 0 ? lines : lines.slice(0, firstCode);
  // The script's own opening comment follows the checksum, and may say anything.
  const comments = opening.slice(0, opening.findIndex((line) => CHECKSUM_LINE.test(line)) + 1 || undefined);
  const after = (label: string) =>
    unquoteAll(comments.find((line) => line.startsWith(`// ${label}`))?.slice(label.length + 3) ?? "");
  const pairs = (label: string): Record<string, string> =>
    Object.fromEntries(
      comments.flatMap((line) =>
        line.startsWith(`// ${label}`) ? [unquoteAll(line.slice(label.length + 3))] : [],
      ),
    ) as Record<string, string>;
  const [source] = after(TITLE);
  const [key] = after("key: ");
  const [checksum = ""] = after("checksum: ");
  if (source === undefined || key === undefined) return undefined;
  return {
    source,
    estate: after("estate: ")[0],
    key,
    part: after("part: ")[0] ?? "",
    verdict: VERDICTS.find((verdict) => verdict === after("verdict: ")[0]) ?? "approximate",
    status: after("status: ")[0] === "inactive" ? "inactive" : "active",
    reads: after("reads: "),
    writes: after("writes: "),
    state: after("state: ")[0],
    secrets: after("secrets: "),
    redirects: REDIRECTS.filter((kind) => after("redirects: ").includes(kind)),
    couriers: after("couriers: "),
    formerSecrets: pairs("secret and its former key: "),
    takesOver: pairs("former handler and its outbox: "),
    checksum,
    edited: checksum !== checksumOf(flux),
  };
}
