/** The nodes that handle one point at a time, and remember nothing. */
import { Refusal } from "../../diagnostics/diagnostic.ts";
import {
  httpOutLost,
  logLost,
  mappedFunction,
  notConverted,
  sideloadFrozen,
  sideloadUnread,
  userFunction,
} from "../../diagnostics/kinds/nodes.ts";
import { sideloadFolder } from "../../estate/sideloads.ts";
import type { NodeTranslator } from "../node.ts";

export const where: NodeTranslator<"where"> = {
  translate: ({ props }) => ({ kind: "filter", ...props.read("lambda") }),
};

export const evaluation: NodeTranslator<"eval"> = {
  translate: ({ props }) => ({ kind: "extend", ...props.read("lambdas", "as", "tags", "keep") }),
};

export const defaults: NodeTranslator<"default"> = {
  translate: ({ props }) => ({ kind: "fill", fields: props.read("field").field, tags: props.texts("tag") }),
};

export const deletion: NodeTranslator<"delete"> = {
  translate({ props }) {
    const { field: fields, tag: tags } = props.read("field", "tag");
    return { kind: "drop", fields, tags };
  },
};

export const groupBy: NodeTranslator<"groupBy"> = {
  translate: ({ props }) => ({ kind: "group", ...props.read("dimensions", "exclude", "byMeasurement") }),
};

export const shift: NodeTranslator<"shift"> = {
  translate: ({ props }) => ({ kind: "shift", by: props.duration("shift") }),
};

export const sideload: NodeTranslator<"sideload"> = {
  coverage: { verdict: "approximate", remark: "Its files are read when converting." },
  translate({ node, props, script, report }) {
    const { source, order, field: fields, tag: tags } = props.read("source", "order", "field", "tag");
    const files = script.estate.sideloads[sideloadFolder(node) ?? ""];
    if (!files) throw new Refusal(sideloadUnread(node.span, source));
    report(sideloadFrozen(node.span, source));
    return { kind: "lookUp", files, order, fields, tags };
  },
};

export const noop: NodeTranslator<"noop"> = { translate: () => ({ kind: "pass" }) };

export const log: NodeTranslator<"log"> = {
  coverage: { verdict: "exact", remark: "Points pass on, and are not logged." },
  translate({ node, props, report }) {
    props.ignore("level", "prefix");
    report(logLost(node.span));
    return { kind: "pass" };
  },
};

export const httpOut: NodeTranslator<"httpOut"> = {
  coverage: { verdict: "approximate", remark: "Points pass on, and are not served." },
  translate({ node, props, report }) {
    props.ignore("endpoint");
    report(httpOutLost(node.span));
    return { kind: "pass" };
  },
};

/** `@anomaly().field('x')` becomes `|> anomaly(field: "x")`, if the configuration supplies that Flux function. */
export const udf: NodeTranslator<"udf"> = {
  coverage: { verdict: "partial", remark: "Approximate if the configuration maps it to a Flux function." },
  // It may have effects of its own.
  roles: ({ children }) => (children.length ? [] : ["shows"]),
  translate({ node, props, script, report }) {
    const { udfs } = script.estate.settings;
    const mapping = Object.hasOwn(udfs, node.function) ? udfs[node.function] : undefined;
    if (!mapping) throw new Refusal(userFunction(node.span, node.function));
    report(mappedFunction(node.span, node.function, mapping.function));
    const options = new Map(node.calls.map(({ name }) => [name, props.calls(name).at(-1)!.args]));
    return { kind: "custom", mapping, options, gives: node.provides };
  },
};

export const autoscale: NodeTranslator<"k8sAutoscale"> = {
  coverage: { verdict: "partial", remark: "A task cannot scale a cluster." },
  roles: () => ["acts"],
  translate({ node }) {
    const hint = "Use the platform's own autoscaler, on a metric that a task writes.";
    throw new Refusal(notConverted(node.span, `\`${node.kind}\``, hint));
  },
};
