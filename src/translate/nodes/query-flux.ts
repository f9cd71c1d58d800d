import { Refusal } from "../../diagnostics/diagnostic.ts";
import { notConverted } from "../../diagnostics/kinds/nodes.ts";
import type { NodeTranslator } from "../node.ts";

export const queryFlux: NodeTranslator<"queryFlux"> = {
  coverage: { verdict: "partial" },
  consumes: [],
  translate(node) {
    throw new Refusal(notConverted(node.span, "`queryFlux`"));
  },
};
