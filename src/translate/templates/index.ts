/** Go templates, and the other texts that Kapacitor makes of a point, as Flux string expressions over the row `r`. */
export {
  type AlertScope,
  type TemplateKind,
  type TemplateReads,
  templateReads,
  translateTemplate,
} from "./alert.ts";
export { jsonArray, jsonObject, jsonOf, jsonOfValue } from "./json.ts";
export {
  fieldsOf,
  groupId,
  jsonOfFields,
  jsonOfSeries,
  jsonOfTags,
  jsonOfValues,
  readsOf,
  tagsOf,
} from "./point.ts";
export { joined } from "./print.ts";
export { type Rendered, renderTemplate, type TemplateScope } from "./render.ts";
export {
  boolValue,
  columnValue,
  durationValue,
  listValue,
  stringValue,
  structValue,
  timeValue,
  type Value,
  wordValue,
} from "./value.ts";
