/** An alert's id, message and details. Each template sees all that the one before it saw. */
import type { PropsOf } from "../../pipeline/graph.ts";
import { Duration, Time } from "../go/time.ts";
import { GoMap, Struct } from "../go/values.ts";
import { type Data, type Fields, groupId } from "../messages.ts";
import { renderHtml, renderText } from "../templates/render.ts";
import type { Level, ModelScript } from "../types.ts";

const NO_ID = "00000000-0000-0000-0000-000000000000";
const SERVER_INFO = new Struct({ Hostname: "", ClusterID: NO_ID, ServerID: NO_ID });

export interface Occasion {
  readonly id: string;
  readonly fields: Fields;
  readonly level: Level;
  readonly time: bigint;
  readonly duration: bigint;
}

const identity = (data: Data, script: ModelScript): Struct =>
  new Struct({
    Name: data.name,
    TaskName: script.id,
    Group: groupId(data) || "nil",
    Tags: new GoMap("map[string]string", data.tags),
    ServerInfo: SERVER_INFO,
  });

export const renderId = (props: PropsOf<"alert">, data: Data, script: ModelScript): string =>
  renderText(props.id, identity(data, script), script.timeZone);

export function renderTexts(
  props: PropsOf<"alert">,
  data: Data,
  occasion: Occasion,
  script: ModelScript,
): { message: string; details?: string } {
  const event = new Struct(
    {
      ID: occasion.id,
      Fields: new GoMap("map[string]interface {}", occasion.fields),
      Level: occasion.level,
      Time: new Time(occasion.time),
      Duration: new Duration(occasion.duration),
    },
    identity(data, script),
  );
  const message = renderText(props.message, event, script.timeZone);
  if (props.details.text.includes("json .")) return { message };
  return {
    message,
    details: renderHtml(props.details, new Struct({ Message: message }, event), script.timeZone),
  };
}
