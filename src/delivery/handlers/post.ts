/** The `post` handler and the `httpPost` node, with the endpoints of kapacitor.conf. */
import { handlerDiffers } from "../../diagnostics/kinds/handlers.ts";
import { credentialsInText, isCredentialHeader } from "../../estate/credentials.ts";
import { findService, serviceSecret } from "../../estate/services.ts";
import { str } from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import type { NodeOf } from "../../pipeline/graph.ts";
import type { Event } from "../event.ts";
import {
  boolValue,
  durationValue,
  fieldsOf,
  listValue,
  stringValue,
  structValue,
  tagsOf,
  timeValue,
  type Value,
  wordValue,
} from "../../expressions/templates/index.ts";
import { alertJson } from "./alert-data.ts";
import { basicAuthorization, type Builder } from "./builder.ts";
import { type Headers, httpRequest, JSON_TYPE, type Request } from "./request.ts";
import { secret } from "./secret.ts";
import type { Sending } from "./sending.ts";

interface Posting {
  readonly url: string;
  readonly endpoint: string;
  readonly headers: Iterable<readonly [string, string]>;
  readonly timeout: bigint;
  readonly insecure?: boolean;
  /** Which of the endpoint's templates makes the body, what templates see, and the body without one. */
  readonly template: "alert-template" | "row-template";
  readonly data: Value;
  readonly usualBody: () => Expr;
}

function posting(
  { url, endpoint: name, headers, timeout, insecure, template, data, usualBody }: Posting,
  sending: Sending,
): Request {
  const { kapacitor } = sending.estate;
  const endpoint = name && kapacitor ? findService(kapacitor, "httppost", name) : undefined;
  const stored = (option: string): Expr => secret(serviceSecret("httppost", name, option));
  const hint = "Give `--kapacitor-conf`, with any template in the file itself.";
  if (name && !kapacitor)
    sending.report(
      handlerDiffers(
        sending.span,
        `The headers and the template of the endpoint "${name}" are not known, so the task sends plain JSON.`,
        hint,
      ),
    );
  if (endpoint?.[`${template}-file`] && !endpoint[template])
    sending.report(
      handlerDiffers(
        sending.span,
        `The template file of the endpoint "${name}" is not read, so the task sends plain JSON.`,
        hint,
      ),
    );

  const address = endpoint?.url ?? url;
  const isSecret = !address || (endpoint && credentialsInText(address).length > 0 && !address.includes("{{"));
  const auth = endpoint?.["basic-auth"];
  const all: Headers = [
    ...(auth === true || auth?.password ? basicAuthorization(stored("username"), stored("password")) : []),
    ...Object.entries(endpoint?.headers ?? {}).map(
      ([key, value]) => [key, isCredentialHeader(key, value) ? stored(key) : str(value)] as const,
    ),
    ...(endpoint?.[template] ? [] : JSON_TYPE),
    ...[...headers].map(
      ([key, value]) =>
        [key, (isCredentialHeader(key, value) && sending.secret(key, value)) || str(value)] as const,
    ),
  ];
  const body = endpoint?.[template] ? sending.render(template, endpoint[template], data) : usualBody();
  return httpRequest({
    url: isSecret ? stored("url") : sending.render("url", address, data),
    body,
    headers: all,
    timeout,
    insecure,
  });
}

function seriesOf({ point, data }: Pick<Event, "point" | "data">): Value {
  const row = structValue({ Name: () => stringValue(point.measurement), Tags: () => tagsOf(point) });
  return structValue({ Series: () => listValue([row]) }, data);
}

/** What an endpoint's alert template sees, and a Kafka handler's. */
export function alertTemplateData(event: Event): Value {
  const fields = {
    ID: () => stringValue(event.id),
    Message: () => stringValue(event.message),
    Details: () => stringValue(event.details),
    Time: () => timeValue(event.time),
    Duration: () => durationValue(event.duration),
    Level: () => wordValue(event.level),
    PreviousLevel: () => wordValue(event.previousLevel),
    Recoverable: () => boolValue(event.recoverable),
    Data: () => seriesOf(event),
  };
  return structValue(fields, () => alertJson(event));
}

export const post: Builder<"post"> = (options, event, sending) => {
  const usualBody = (): Expr => alertJson(event);
  const { url, endpoint, timeout } = options;
  const data = alertTemplateData(event);
  return posting(
    {
      url,
      endpoint,
      timeout,
      headers: Object.entries(options.headers),
      insecure: options["skip-ssl-verification"],
      template: "alert-template",
      data,
      usualBody,
    },
    sending,
  );
};

export function postRows(
  { props, wants }: NodeOf<"httpPost">,
  { point, data }: Pick<Event, "point" | "data">,
  sending: Sending,
): Request {
  if (props.codeField)
    sending.report(
      handlerDiffers(
        sending.span,
        `A task sends after it has saved, so "${props.codeField}" is always 200 for the nodes that follow.`,
      ),
    );
  const values = (): Value => {
    if (wants === "batch")
      sending.report(
        handlerDiffers(sending.span, "The endpoint's row template sees only the first point of each batch."),
      );
    const fields = fieldsOf(point);
    return listValue([
      {
        ...fields,
        get: (key) =>
          key.type === "string" && key.value === "time" ? timeValue(point.time) : fields.get(key),
      } as Value,
    ]);
  };
  const row = structValue({
    Name: () => stringValue(point.measurement),
    Tags: () => tagsOf(point),
    Values: values,
  });
  return posting(
    {
      url: props.url,
      endpoint: props.endpoint,
      headers: props.header,
      timeout: props.timeout,
      template: "row-template",
      data: row,
      usualBody: data,
    },
    sending,
  );
}
