/** What the relay knows besides the tasks' folder: the environment first, then kapacitor.conf. */
import {
  type Encoding,
  type ServiceReference,
  type Text,
  variableFor,
} from "../../src/delivery/relay-destination.ts";
import { isTable } from "../../src/estate/options.ts";
import {
  findService,
  type KapacitorConfig,
  nameOf,
  type Section,
  type Service,
  SERVICE_DEFAULTS,
  serviceSecret,
} from "../../src/estate/services.ts";

const ENCODERS: Record<Encoding, (text: string) => string> = {
  json: (text) => JSON.stringify(text),
  escaped: (text) => JSON.stringify(text).slice(1, -1),
  form: encodeURIComponent,
  basic: (text) => `Basic ${Buffer.from(text).toString("base64")}`,
};

/** Hiding a shorter text everywhere would garble the log. */
const SHORTEST_HIDDEN = 4;

/** Each header, and each half of `basic-auth`, counts as an option. A section's default copy also goes by no name. */
function secretsOf(config: KapacitorConfig): [key: string, value: string][] {
  return (Object.keys(config.services) as Section[]).flatMap((section) =>
    (config.services[section] ?? []).flatMap((copy) => {
      const names = [nameOf(section, copy), ...(copy === findService(config, section) ? [""] : [])];
      return Object.entries(copy)
        .flatMap(([option, value]): [string, unknown][] =>
          isTable(value) ? Object.entries(value) : [[option, value]],
        )
        .flatMap(([option, value]) =>
          typeof value === "string" && value
            ? names.map((name): [string, string] => [serviceSecret(section, name, option), value])
            : [],
        );
    }),
  );
}

function parsedLike(fallback: unknown, text: string): unknown {
  if (Array.isArray(fallback)) return text.split(",").map((item) => item.trim());
  if (typeof fallback === "boolean") return /^(1|t|true)$/i.test(text);
  return typeof fallback === "number" ? Number(text) : text;
}

export class Credentials {
  private readonly configured: ReadonlyMap<string, string>;
  private readonly used = new Set<string>();

  constructor(
    private readonly environment: NodeJS.ProcessEnv,
    private readonly config?: KapacitorConfig,
  ) {
    this.configured = new Map(config && secretsOf(config));
    this.note(environment.INFLUX_TOKEN ?? "");
  }

  private note(credential: string): string {
    if (credential.length >= SHORTEST_HIDDEN) this.used.add(credential);
    return credential;
  }

  private find(key: string): string | undefined {
    return this.environment[variableFor(key)] || this.configured.get(key);
  }

  secret(key: string): string {
    const value = this.find(key);
    if (value) return this.note(value);
    const orFile = key.startsWith("kapacitor.") ? ", or give --kapacitor-conf" : "";
    throw new Error(`the secret ${key} is not known: set ${variableFor(key)}${orFile}`);
  }

  /** `fromEvent` stands for each piece that an event gives. */
  spell(text: Text, fromEvent = ""): string {
    return text
      .map((piece) => {
        if (typeof piece === "string") return piece;
        if ("secret" in piece) return this.secret(piece.secret);
        return "event" in piece ? fromEvent : this.note(ENCODERS[piece.as](this.spell(piece.encoded)));
      })
      .join("");
  }

  /** The options that the conversion saw hold. Credentials, and the options that it did not see, come from here. */
  service<Name extends Section>(section: Name, { copy, options }: ServiceReference): Service<Name> {
    const found = this.config && findService(this.config, section, copy);
    const entries = Object.entries({ ...SERVICE_DEFAULTS[section], ...found }).map(([option, fallback]) => {
      const key = serviceSecret(section, copy, option);
      const stored = options?.[option];
      if (isTable(stored)) return [option, this.secret(key)];
      const given = this.environment[variableFor(key)];
      const value = stored ?? (given ? parsedLike(fallback, given) : fallback);
      return [option, option.endsWith("password") ? this.note(String(value)) : value];
    });
    return Object.fromEntries(entries) as Service<Name>;
  }

  /** A command gets none of the variables that may hold a credential of the relay's. */
  get commandEnvironment(): NodeJS.ProcessEnv {
    const isOurs = (name: string): boolean => /^(KAPACITOR_|TICK2FLUX_|INFLUX_TOKEN$)/.test(name);
    return Object.fromEntries(Object.entries(this.environment).filter(([name]) => !isOurs(name)));
  }

  /** A receiver may repeat a credential in its reply, and a library in its error. */
  hide(text: string): string {
    return [...this.used]
      .sort((a, b) => b.length - a.length)
      .reduce((rest, credential) => rest.replaceAll(credential, "***"), text);
  }
}
