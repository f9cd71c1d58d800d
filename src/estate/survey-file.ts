/** The survey as a YAML file that people read and edit. It is a stored format: version 1 keeps its meaning. */
import { Document, visit } from "yaml";
import { formatDuration, parseDuration } from "../parse/duration.ts";
import { readYaml } from "./documents.ts";
import { type Fail, isTable, type Path } from "./options.ts";
import { FIELD_TYPES, type FieldType, type Observed, type Survey } from "./survey.ts";

export const SURVEY_TITLE = "# A tick2flux survey: what the scripts' data looks like.";

const OPENING = `${SURVEY_TITLE} It may be edited.
# Tasks rely on it for which names are tags, for the types of fields, and for default retention policies.
# A measurement with nothing under it had no data.
`;

class Reader {
  constructor(private readonly fail: Fail) {}

  private refuse(path: Path, problem: string): never {
    return this.fail(path, `${path.length ? path.join(".") : "A survey"} ${problem}.`);
  }

  private table<Value>(value: unknown, path: Path, read: (each: unknown, path: Path) => Value) {
    if (value && !isTable(value)) this.refuse(path, "must be a table");
    return new Map(Object.entries(value || {}).map(([key, each]) => [key, read(each, [...path, key])]));
  }

  private record(value: unknown, path: Path, keys: readonly string[]): Record<string, unknown> {
    const entries = this.table(value, path, (each) => each);
    const unknown = [...entries.keys()].find((key) => !keys.includes(key));
    if (unknown === undefined) return Object.fromEntries(entries);
    return this.fail([...path, unknown], `"${unknown}" means nothing here. The keys are ${keys.join(", ")}.`);
  }

  private byDbrp<Value>(value: unknown, path: Path, read: (each: unknown, path: Path) => Value) {
    return this.table(value, path, (each, at) =>
      /^.+\/.+$/s.test(String(at.at(-1)))
        ? read(each, at)
        : this.refuse(at, "must be named as database/policy"),
    );
  }

  private readonly name = (value: unknown, path: Path): string =>
    typeof value === "string" && value ? value : this.refuse(path, "must be a name");

  private readonly types = (value: unknown, path: Path): FieldType[] => {
    const types = [...new Set([value].flat())].map((each) => FIELD_TYPES.find((type) => type === each));
    if (types.length > 0 && types.every((type) => type !== undefined)) return types;
    return this.refuse(path, `must be one of ${FIELD_TYPES.join(", ")}, or a list of them`);
  };

  private duration(value: unknown, path: Path, least: bigint): bigint {
    const duration = typeof value === "string" ? parseDuration(value) : undefined;
    if (duration !== undefined && duration >= least) return duration;
    return this.refuse(path, "must be a duration, such as 10s");
  }

  private count(value: unknown, path: Path): number {
    if (typeof value === "string" && /^\d{1,15}$/.test(value)) return Number(value);
    return this.refuse(path, "must be a whole number");
  }

  private readonly observed = (value: unknown, path: Path): Observed => {
    const given = this.record(value, path, ["tags", "fields", "series", "interval", "delay"]);
    const { series, interval, delay } = given;
    const tags = given.tags || [];
    if (!Array.isArray(tags)) this.refuse([...path, "tags"], "must be a list, such as [host, region]");
    return {
      tags: tags.map((tag, index) => this.name(tag, [...path, "tags", index])),
      fields: this.table(given.fields, [...path, "fields"], this.types),
      ...(series ? { series: this.count(series, [...path, "series"]) } : {}),
      ...(interval ? { interval: this.duration(interval, [...path, "interval"], 1n) } : {}),
      ...(delay ? { delay: this.duration(delay, [...path, "delay"], 0n) } : {}),
    };
  };

  survey(value: unknown): Survey {
    if (!isTable(value) || value.version === undefined)
      this.fail([], "This is not a survey, which starts with `version: 1`.");
    if (value.version !== "1") this.refuse(["version"], "must be 1; a later version needs a later tick2flux");
    const given = this.record(value, [], ["version", "defaultPolicies", "buckets", "measurements"]);
    return {
      defaultPolicies: this.table(given.defaultPolicies, ["defaultPolicies"], this.name),
      buckets: this.byDbrp(given.buckets, ["buckets"], this.name),
      measurements: this.byDbrp(given.measurements, ["measurements"], (each, path) =>
        this.table(each, path, this.observed),
      ),
    };
  }
}

/** Throws an `EstateFileError`. Every scalar is read as a text, so that a tag may be called `on` or `1`. */
export function readSurvey(text: string): Survey {
  const { value, fail } = readYaml(text, "failsafe");
  return new Reader(fail).survey(value);
}

function sorted<From, To>(table: ReadonlyMap<string, From>, change: (value: From) => To): Map<string, To> {
  return new Map([...table.keys()].sort().map((key) => [key, change(table.get(key)!)]));
}

function entryOf({ tags, fields, series, interval, delay }: Observed): object {
  if (fields.size === 0) return {};
  return {
    series,
    interval: interval && formatDuration(interval),
    delay: delay === undefined ? undefined : formatDuration(delay),
    tags: tags.toSorted(),
    fields: sorted(fields, (types) => (types.length > 1 ? types.toSorted() : types[0])),
  };
}

export function writeSurvey({ defaultPolicies, buckets, measurements }: Survey): string {
  const document = new Document(
    {
      version: 1,
      defaultPolicies: sorted(defaultPolicies, String),
      buckets: buckets.size > 0 ? sorted(buckets, String) : undefined,
      measurements: sorted(measurements, (byName) => sorted(byName, entryOf)),
    },
    { aliasDuplicateObjects: false },
  );
  visit(document, { Seq: (_key, list) => void (list.flow = true) });
  return OPENING + document.toString({ lineWidth: 0, flowCollectionPadding: false });
}
