/** The nodes that tell someone. Their requests are src/delivery's business. */
import { eventNeeds, postNeeds, remarkOnHandlers } from "../../delivery/index.ts";
import { inhibitorsOf } from "../../estate/inhibitors.ts";
import { forcesStateChangesOnly } from "../../estate/routes.ts";
import type { Inhibition, Level } from "../../plan/operators.ts";
import type { NodeTranslator, Translating } from "../node.ts";

/** A reset counts only beside its level. */
function levelsOf({ props }: Translating<"alert">): Level[] {
  const given = props.read("crit", "warn", "info", "critReset", "warnReset", "infoReset");
  return (["crit", "warn", "info"] as const).flatMap((name) => {
    const reach = given[name];
    return reach ? { name, reach, reset: given[`${name}Reset`] } : [];
  });
}

function inhibitionsOf({ node, props, pipeline, script }: Translating<"alert">): Inhibition[] {
  if (!props.read("inhibit").inhibit.length) return [];
  return inhibitorsOf(pipeline, script).filter((each) => each.node.startsWith(`${node.stableName}/`));
}

export const alert: NodeTranslator<"alert"> = {
  coverage: { verdict: "exact", remark: "For its handlers, see below." },
  roles: ({ props }) => (props.inhibit.length ? ["inhibits", "acts"] : ["acts"]),
  translate(translating) {
    const { node, props, script, report } = translating;
    const { estate } = script;
    const { stateChangesOnly, category } = props.read("stateChangesOnly", "category");
    for (const { kind } of node.handlers) props.calls(kind);
    if (estate.settings.redirectAlerts === undefined) remarkOnHandlers(node, script, report);
    return {
      kind: "alert",
      levels: levelsOf(translating),
      ...props.read("id", "message", "details", "all", "noRecoveries", "flapping", "history"),
      setsDetails: props.calls("details").length > 0,
      changesOnly: Boolean(stateChangesOnly) || forcesStateChangesOnly(estate),
      repeat: stateChangesOnly?.interval,
      topic: props.text("topic"),
      inhibits: inhibitionsOf(translating),
      inhibitedBy: estate.inhibitors.filter((each) => each.category === category),
      marks: props.read("levelTag", "levelField", "idTag", "idField", "messageField", "durationField"),
      told: node,
      sent: eventNeeds(node, script),
    };
  },
};

export const httpPost: NodeTranslator<"httpPost"> = {
  roles: (_node, script) => (script.estate.settings.redirectAlerts ? [] : ["acts"]),
  translate({ node, props, script }) {
    props.ignore("endpoint", "header", "captureResponse", "timeout");
    return { kind: "post", told: node, sent: postNeeds(node, script), ...props.read("codeField") };
  },
};
