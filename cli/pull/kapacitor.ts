/** Kapacitor's HTTP API. */
import { request as httpRequest, type IncomingMessage } from "node:http";
import { request as httpsRequest } from "node:https";
import { unescape } from "node:querystring";
import { text } from "node:stream/consumers";
import type { z } from "zod";
import {
  Busy,
  isBusyStatus,
  parseServerUrl,
  patiently,
  TIMEOUT_MILLISECONDS,
  type Tls,
  unreachable,
} from "../connection.ts";
import { CommandError } from "../errors.ts";
import { agentFor, routeTo } from "../proxy.ts";

type Credentials = { readonly token: string } | { readonly username: string; readonly password: string };

/** Kapacitor understood the request, and will not answer it. */
export class RefusedRequest extends CommandError {
  constructor(
    readonly status: number,
    readonly reason: string,
    message: string,
    hint: string,
  ) {
    super(message, { hint });
  }
}

const API = "/kapacitor/v1";
const HOW_TO_SIGN_IN =
  "Set KAPACITOR_USERNAME and KAPACITOR_PASSWORD, or KAPACITOR_TOKEN for a bearer token.";
const CHECK_THE_URL = "Check that the URL is Kapacitor's HTTP API, which is on port 9092 by default.";

/** A var can be a 64-bit integer, which JSON.parse would round. Inside a JSON string, a quote has a backslash. */
const quoteLongIntegers = (json: string): string =>
  json.replace(/("value":\s*)(-?\d{16,})(?=\s*[,}])/g, '$1"$2"');

function parseJson(body: string): unknown {
  try {
    return JSON.parse(quoteLongIntegers(body));
  } catch {
    return undefined;
  }
}

/** No option takes a password or a token, since other users can see a command's arguments. */
function credentialsOf(url: URL, option: string | undefined): Credentials | undefined {
  const { KAPACITOR_USERNAME, KAPACITOR_PASSWORD, KAPACITOR_TOKEN } = process.env;
  const named = option || unescape(url.username);
  if (KAPACITOR_TOKEN && !named) return { token: KAPACITOR_TOKEN.trim() };
  const username = named || KAPACITOR_USERNAME;
  if (!username) return undefined;
  const password = unescape(url.password) || KAPACITOR_PASSWORD;
  if (password) return { username, password };
  throw new CommandError("A user is named, but no password.", { hint: "Set KAPACITOR_PASSWORD." });
}

function authorizationOf(credentials: Credentials): string {
  if ("token" in credentials) return `Bearer ${credentials.token}`;
  return `Basic ${Buffer.from(`${credentials.username}:${credentials.password}`).toString("base64")}`;
}

export class Kapacitor {
  /** For messages: it has no credentials. */
  readonly name: string;
  private readonly basePath: string;

  private constructor(
    private readonly url: URL,
    private readonly credentials: Credentials | undefined,
    private readonly tls: Tls,
  ) {
    this.name = `Kapacitor at ${routeTo(url)}`;
    this.basePath = url.pathname.replace(/(\/kapacitor\/v1)?\/*$/, "") + API;
  }

  /** Signs in with what the address or the environment gives. */
  static at(address: string, tls: Tls, username?: string): Kapacitor {
    const url = parseServerUrl(address, "Kapacitor's address", "http://localhost:9092");
    return new Kapacitor(url, credentialsOf(url, username), tls);
  }

  /** The only change that is ever made to Kapacitor. */
  async setStatus(task: string, status: "enabled" | "disabled"): Promise<void> {
    await this.ask(`/tasks/${encodeURIComponent(task)}`, { status });
  }

  private ask(path: string, patch?: object): Promise<string> {
    return patiently(this.name, async () => {
      const [{ statusCode = 0, headers }, body] = await this.send(path, patch).catch((error: unknown) => {
        throw unreachable(this.name, error);
      });
      if (isBusyStatus(statusCode)) throw new Busy(statusCode, headers["retry-after"]);
      if (statusCode !== 200) throw this.refusal(path, statusCode, body, patch ? "change" : "read");
      return body;
    });
  }

  async get<Shape>(path: string, shape: z.ZodType<Shape>): Promise<Shape> {
    const body = await this.ask(path);
    const answer = shape.safeParse(parseJson(body));
    if (answer.success) return answer.data;
    throw new CommandError(
      `What ${this.url.origin} answers for ${shown(path)} is not what Kapacitor answers.`,
      {
        hint: CHECK_THE_URL,
      },
    );
  }

  private async send(path: string, patch?: object): Promise<[IncomingMessage, string]> {
    const request = this.url.protocol === "https:" ? httpsRequest : httpRequest;
    const headers = this.credentials ? { Authorization: authorizationOf(this.credentials) } : {};
    const options = {
      ...this.tls,
      agent: agentFor(this.url),
      method: patch ? "PATCH" : "GET",
      path: this.basePath + path,
      headers,
      timeout: TIMEOUT_MILLISECONDS,
    };
    const response = await new Promise<IncomingMessage>((resolve, reject) => {
      const sent = request(this.url.origin, options, resolve).on("error", reject);
      sent
        .on("timeout", () => sent.destroy(new Error("it does not answer")))
        .end(patch && JSON.stringify(patch));
    });
    return [response, await text(response)];
  }

  private refusal(path: string, status: number, body: string, verb: string): RefusedRequest {
    const said = (parseJson(body) as { error?: unknown } | null | undefined)?.error;
    const reason = typeof said === "string" ? `HTTP ${status}, ${said}` : `HTTP ${status}`;
    const refusal = (message: string, hint: string) =>
      new RefusedRequest(status, reason, `${message} (${reason}).`, hint);
    if (status === 401) {
      return refusal(
        `${this.name} ${this.credentials ? "refuses these" : "asks for"} credentials`,
        HOW_TO_SIGN_IN,
      );
    }
    if (status === 403) {
      return refusal(
        `${this.name} does not let this user ${verb} ${shown(path)}`,
        `Use a user who may ${verb} the whole API.`,
      );
    }
    if (status >= 300 && status < 400) {
      // Following it would hand the credentials to whoever it names.
      return refusal(`${this.name} redirects ${shown(path)}`, "Give the URL that it redirects to.");
    }
    return refusal(`${this.name} does not answer for ${shown(path)}`, CHECK_THE_URL);
  }
}

const shown = (path: string): string => API + path.replace(/\?.*/, "");
