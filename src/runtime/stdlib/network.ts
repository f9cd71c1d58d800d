/** What a program sends is recorded. Nothing leaves the process. */
import type { Context } from "../context.ts";
import { fail } from "../errors.ts";
import { builtin, type Builtin, contextual } from "../language/callable.ts";
import { Dict } from "../values/dict.ts";
import { type FluxRecord, record } from "../values/record.ts";
import { Bytes, Duration, type Value } from "../values/value.ts";
import type { Package } from "./package.ts";

const canonical = (name: string): string =>
  name.toLowerCase().replace(/(^|-)[a-z]/g, (start) => start.toUpperCase());
const escaped = (text: string, kept: RegExp): string =>
  [...Buffer.from(text)]
    .map((byte) =>
      kept.test(String.fromCharCode(byte))
        ? String.fromCharCode(byte)
        : `%${byte.toString(16).toUpperCase().padStart(2, "0")}`,
    )
    .join("");

function send(
  context: Context,
  method: string,
  url: string,
  headers: readonly (readonly [Value, Value])[],
  body: Bytes | undefined,
): FluxRecord {
  if (!/^https?:\/\/[^/]/i.test(url)) fail("unsupported protocol scheme, or no host in the URL");
  const named = Object.fromEntries(
    headers.map(([name, value]) => [
      canonical(name as string),
      typeof value === "string" ? value : fail(`header value "${name as string}" must be a string`),
    ]),
  );
  const reply = context.send({
    protocol: "http",
    method,
    url,
    headers: named,
    body: body?.data.toString() ?? "",
  });
  return record({
    statusCode: BigInt(reply.status),
    body: new Bytes(Buffer.from(reply.body ?? "")),
    headers: new Dict(Object.entries(reply.headers ?? {}).map(([name, value]) => [canonical(name), value])),
    duration: new Duration(0n),
  });
}

export const http: Package = {
  values: {
    post: contextual(
      "(url: string, ?headers: A, ?data: bytes) => int",
      (context, url: string, headers?: FluxRecord, body?: Bytes) =>
        send(context, "POST", url, headers?.entries() ?? [], body).get("statusCode")!,
    ),
    basicAuth: builtin(
      "(u: string, p: string) => string",
      (user: string, password: string) => `Basic ${Buffer.from(`${user}:${password}`).toString("base64")}`,
    ),
    pathEscape: builtin("(inputString: string) => string", (text: string) => escaped(text, /[\w.~$&+=:@-]/)),
  },
  flux: `
import "experimental"

endpoint = (url) => (mapFn) => (tables=<-) =>
    tables
        |> map(fn: (r) => {
            parts = mapFn(r)
            status = post(url: url, data: parts.data, headers: parts.headers)

            return {r with _sent: string(v: status == 200), _status: string(v: status)}
        })
        |> experimental.group(mode: "extend", columns: ["_sent"])`,
};

const REQUEST =
  "url: string, ?params: [string: [string]], ?headers: [string: string], ?body: bytes, ?config: A";
const RESPONSE = "{statusCode: int, body: bytes, headers: [string: string], duration: duration}";

function request(
  context: Context,
  method: string,
  url: string,
  params?: Dict,
  headers?: Dict,
  body?: Bytes,
): FluxRecord {
  const query = new URLSearchParams(
    (params?.entries() ?? []).flatMap(([name, values]) =>
      (values as string[]).map((value): [string, string] => [name as string, value]),
    ),
  );
  return send(
    context,
    method,
    query.size ? `${url}${url.includes("?") ? "&" : "?"}${query}` : url,
    headers?.entries() ?? [],
    body,
  );
}

const withMethod = (method: string): Builtin =>
  contextual(
    `(${REQUEST}) => ${RESPONSE}`,
    (context, url: string, params?: Dict, headers?: Dict, body?: Bytes) =>
      request(context, method, url, params, headers, body),
  );

export const requests: Package = {
  values: {
    do: contextual(`(method: string, ${REQUEST}) => ${RESPONSE}`, request),
    post: withMethod("POST"),
    get: withMethod("GET"),
  },
};

export const mqtt: Package = {
  values: {
    publish: contextual(
      "(broker: string, topic: string, message: string, ?qos: int, ?retain: bool, ?clientid: string, ?username: string, ?password: string, ?timeout: duration) => bool",
      (
        context,
        url: string,
        topic: string,
        body: string,
        qos = 0n,
        retain = false,
        clientId = "flux-mqtt",
        username = "",
        password = "",
      ) => {
        context.requests.push({
          protocol: "mqtt",
          url,
          topic,
          body,
          qos: Number(qos),
          retain,
          clientId,
          username,
          password,
        });
        return true;
      },
    ),
  },
};

export const secrets: Package = {
  values: { get: contextual("(key: string) => string", (context, key: string) => context.secret(key)) },
};
