/** The nodes that scale a cluster. No task can, but the rest of such a script may still convert. */
import { duration, int, lambda, string } from "./property.ts";
import type { NodeSpec } from "./spec.ts";

const scaling = {
  cluster: string(),
  currentField: string(),
  max: int(),
  min: int(1n),
  replicas: lambda,
  increaseCooldown: duration(),
  decreaseCooldown: duration(),
};

export const AUTOSCALERS = {
  ec2Autoscale: {
    stem: "ec2_autoscale",
    provides: "stream",
    args: {},
    properties: { ...scaling, groupName: string(), groupNameTag: string(), outputGroupNameTag: string() },
  },
  k8sAutoscale: {
    stem: "k8s_autoscale",
    provides: "stream",
    args: {},
    properties: {
      ...scaling,
      namespace: string(),
      kind: string("deployments"),
      resourceName: string(),
      resourceNameTag: string(),
      namespaceTag: string("namespace"),
      kindTag: string("kind"),
      resourceTag: string("resource"),
    },
  },
  swarmAutoscale: {
    stem: "swarm_autoscale",
    provides: "stream",
    args: {},
    properties: {
      ...scaling,
      serviceName: string(),
      serviceNameTag: string(),
      outputServiceNameTag: string(),
    },
  },
} satisfies Record<string, NodeSpec>;
