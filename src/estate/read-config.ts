/** Reads Kapacitor's configuration. Both readers throw an `EstateFileError` for bad input. */
import { readToml, readYaml } from "./documents.ts";
import { decodeOptions, type Fail, isTable, type Table } from "./options.ts";
import { type KapacitorConfig, type Section, type Service, SERVICE_DEFAULTS } from "./services.ts";

const SECTIONS = Object.keys(SERVICE_DEFAULTS) as Section[];
const INPUTS = ["collectd", "graphite", "opentsdb", "scraper", "udp"];
const DEADMAN = { global: false, threshold: 0, interval: 0n, id: "", message: "" };

const within =
  (fail: Fail, ...outer: (string | number)[]): Fail =>
  (path, message) =>
    fail([...outer, ...path], message);

function tablesOf(value: unknown, what: string, fail: Fail): Table[] {
  const items: unknown[] = Array.isArray(value)
    ? value
    : value === undefined || value === null
      ? []
      : [value];
  return items.map((item, index) =>
    isTable(item) ? item : fail([index], `${what} must be a table of options.`),
  );
}

function readDeadman(given: Table, fail: Fail): KapacitorConfig["deadman"] {
  const written = Object.keys(given).map((name) => name.toLowerCase());
  const options = Object.entries(decodeOptions(DEADMAN, given, fail));
  return Object.fromEntries(options.filter(([name]) => written.includes(name)));
}

/** The text of a kapacitor.conf. */
export function readKapacitorConf(text: string): KapacitorConfig {
  const { value, fail } = readToml(text);
  const file = value as Table;
  const copiesOf = (section: string): Table[] => tablesOf(file[section], section, within(fail, section));
  const services = SECTIONS.map((section) => [
    section,
    copiesOf(section).map((copy, index) =>
      decodeOptions(SERVICE_DEFAULTS[section], copy, within(fail, section, index)),
    ),
  ]);
  const policy = decodeOptions({ "default-retention-policy": "" }, file, fail)["default-retention-policy"];
  return {
    ...(policy ? { defaultRetentionPolicy: policy } : {}),
    deadman: readDeadman(copiesOf("deadman")[0] ?? {}, within(fail, "deadman", 0)),
    inputs: INPUTS.filter((section) => copiesOf(section).some(({ enabled }) => enabled === true)),
    services: Object.fromEntries(services),
  };
}

/** A redacted option is `true` if it is set, and `false` if it is empty. */
function readElement(section: Section, element: Table, fail: Fail): Service {
  const defaults = SERVICE_DEFAULTS[section];
  const options = Object.entries(tablesOf(element.options, "options", fail)[0] ?? {});
  const isRedacted = ([name]: [string, unknown]): boolean =>
    Array.isArray(element.redacted) && element.redacted.includes(name);
  const shown = options.filter((option) => !isRedacted(option));
  const withheld = options.filter(
    (option) => isRedacted(option) && option[1] === true && option[0] in defaults,
  );
  return { ...decodeOptions(defaults, Object.fromEntries(shown), fail), ...Object.fromEntries(withheld) };
}

/** The JSON of `GET /kapacitor/v1/config`. It has the overrides made through the API, but neither `[deadman]` nor credentials. */
export function readConfigJson(text: string): KapacitorConfig {
  const { value, fail } = readYaml(text);
  const sections = isTable(value) && value.sections;
  if (!isTable(sections))
    return fail([], "This is not what /kapacitor/v1/config answers: it has no `sections`.");
  const inElements = (section: string): Fail => within(fail, "sections", section, "elements");
  const elementsOf = (section: string): Table[] => {
    const given = sections[section];
    return tablesOf(isTable(given) ? given.elements : undefined, "An element", inElements(section));
  };
  const services = SECTIONS.map((section) => [
    section,
    elementsOf(section).map((each, index) =>
      readElement(section, each, within(inElements(section), index, "options")),
    ),
  ]);
  const inputs = INPUTS.filter((section) =>
    elementsOf(section).some(({ options }) => isTable(options) && options.enabled),
  );
  return { deadman: {}, inputs, services: Object.fromEntries(services) };
}

/** The files that `[[httppost]]` endpoints take their templates from. */
export const templateFilesOf = (config: KapacitorConfig): string[] =>
  (config.services.httppost ?? [])
    .flatMap((endpoint) => [endpoint["alert-template-file"], endpoint["row-template-file"]])
    .filter(Boolean);

/** Puts the texts of those files, by their paths, in place. An endpoint whose file is lacking gets a warning when it is used. */
export function withTemplateFiles(
  config: KapacitorConfig,
  texts: ReadonlyMap<string, string>,
): KapacitorConfig {
  const httppost = (config.services.httppost ?? []).map((endpoint) => ({
    ...endpoint,
    "alert-template": texts.get(endpoint["alert-template-file"]) ?? endpoint["alert-template"],
    "row-template": texts.get(endpoint["row-template-file"]) ?? endpoint["row-template"],
  }));
  return { ...config, services: { ...config.services, httppost } };
}
