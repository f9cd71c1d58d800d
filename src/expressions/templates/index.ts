/** Go templates, and the other texts that Kapacitor makes of a point, as Flux string expressions over the row `r`. */
export { type TemplateKind, translateTemplate } from "./alert.ts";
export { jsonOf, jsonOfValue } from "./json.ts";
export { fieldsOf, groupId, jsonOfData, jsonOfValues, tagsOf } from "./point.ts";
export { joined } from "./print.ts";
export { renderTemplate } from "./render.ts";
export {
  boolValue,
  durationValue,
  listValue,
  stringValue,
  structValue,
  timeValue,
  type Value,
  wordValue,
} from "./value.ts";
