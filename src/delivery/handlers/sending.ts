/** What a handler's builder works with: its service's settings, its templates, and secrets in place of credentials. */
import type { Report, Span } from "../../diagnostics/diagnostic.ts";
import { credentialsInText, isCredentialName } from "../../estate/credentials.ts";
import type { Estate } from "../../estate/estate.ts";
import {
  findService,
  nameOf,
  type Section,
  type Service,
  SERVICE_DEFAULTS,
  serviceSecret,
} from "../../estate/services.ts";
import { str, text } from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import { mapChildren } from "../../flux/walk.ts";
import { excerptAt } from "../../parse/excerpt.ts";
import { parseTemplate } from "../../parse/template/parse.ts";
import { renderTemplate, type Value } from "../../expressions/templates/index.ts";
import { json, type Json } from "./json.ts";
import { type Headers, httpRequest, JSON_TYPE, type Request } from "./request.ts";
import { secret } from "./secret.ts";

export interface Settings<Name extends Section> {
  readonly values: Service<Name>;
  /** The secret that holds one of them. */
  secret(option: keyof Service<Name> & string): Expr;
  /** A URL. It is a secret if it carries a credential, or if nothing says what it is. */
  address(option: keyof Service<Name> & string): Expr;
}

export interface PostOptions {
  readonly headers?: Headers;
  readonly when?: Expr;
  readonly insecure?: boolean;
}

export class Sending {
  /** `owner` starts the keys of the secrets that stood in the script or in a handler file. */
  constructor(
    readonly estate: Estate,
    private readonly owner: string,
    readonly span: Span,
    readonly report: Report,
  ) {}

  settings<Name extends Section>(section: Name, copy = ""): Settings<Name> {
    const { kapacitor } = this.estate;
    const found = kapacitor && findService(kapacitor, section, copy);
    const values = found ?? (SERVICE_DEFAULTS[section] as Service<Name>);
    const secretOf = (option: string): Expr =>
      secret(serviceSecret(section, found ? nameOf(section, found) : copy, option));
    const address = (option: keyof Service<Name> & string): Expr => {
      const url = values[option];
      return typeof url === "string" && url && !credentialsInText(url).length ? str(url) : secretOf(option);
    };
    return { values, secret: secretOf, address };
  }

  /** Undefined if the handler leaves it to its service. */
  secret(option: string, given: string): Expr | undefined {
    return given ? secret(`${this.owner}.${option}`) : undefined;
  }

  /** A text of the handler's own, unless it carries a credential. */
  plain(option: string, given: string): Expr {
    return credentialsInText(given).length || isCredentialName(option)
      ? (this.secret(option, given) ?? str(""))
      : str(given);
  }

  /** A credential in a template is a secret of its own, since the rest must stay in the task. */
  render(option: string, source: string, data: Value): Expr {
    if (!source.includes("{{")) return this.plain(option, source);
    const template = parseTemplate(excerptAt(source, this.span), ["json"]);
    const { text: rendered } = renderTemplate(template, {
      data,
      timeZone: this.estate.settings.timeZone,
      report: this.report,
    });
    return credentialsInText(source).reduce(
      (all, credential, index) => hidden(all, credential, secret(`${this.owner}.${option}.${index + 1}`)),
      rendered,
    );
  }

  post(url: Expr, body: Json, { headers = [], when, insecure }: PostOptions = {}): Request {
    return httpRequest({
      url,
      body: json(body),
      headers: [...JSON_TYPE, ...headers],
      when,
      insecure,
    });
  }
}

function hidden(expr: Expr, credential: string, stand: Expr): Expr {
  const pieces = (part: string): (string | Expr)[] =>
    part.split(credential).flatMap((piece, index) => (index ? [stand, piece] : [piece]));
  if (expr.type === "string") return text(...pieces(expr.value));
  if (expr.type === "interpolation")
    return text(
      ...expr.parts.flatMap((part) =>
        typeof part === "string" ? pieces(part) : [hidden(part, credential, stand)],
      ),
    );
  return mapChildren(expr, (child) => hidden(child, credential, stand));
}
