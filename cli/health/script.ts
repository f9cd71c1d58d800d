/** With `healthTopic`, the estate gains this script. So its alerts reach the topic's handlers as any script's do. */
import { join } from "node:path";
import { ownerIn } from "../../src/estate/estate.ts";
import { DEFAULT_SETTINGS } from "../../src/estate/settings.ts";
import type { Config } from "../config/schema.ts";
import { type Definition, plainDefinition } from "../inputs/definition.ts";

/** The script's id and its key. */
export const HEALTH_SCRIPT = "tick2flux-health";
export const FINDINGS = "tick2flux_health_v1";

const scriptText = (estate: string | undefined, topic: string): string => `// tick2flux: key ${HEALTH_SCRIPT}
// Raises what the task ${HEALTH_SCRIPT}-probe finds. \`deploy\` makes that task, since it needs the others' ids.
dbrp "tick2flux"."health"

stream
    |from()
        .measurement('${FINDINGS}')
        .where(lambda: "probe" == '${ownerIn(estate, HEALTH_SCRIPT)}')
        .groupBy('subject')
    |alert()
        .id('${ownerIn(estate, "tick2flux")}/{{ index .Tags "subject" }}')
        .message('{{ index .Tags "subject" }} {{ index .Fields "finding" }}')
        .details('{{ .Message }}')
        .crit(lambda: "failing" > 0)
        .stateChangesOnly()
        .topic('${topic}')
`;

export function healthDefinitions({ estate, healthTopic }: Config, root: string): Definition[] {
  if (healthTopic === undefined) return [];
  const definition = plainDefinition(join(root, `${HEALTH_SCRIPT}.tick`), scriptText(estate, healthTopic));
  return [
    { ...definition, origin: { file: `${HEALTH_SCRIPT} (from the setting healthTopic)`, linesAbove: 0 } },
  ];
}

export const healthBuckets = ({ healthTopic, stateBucket }: Config): Record<string, string> =>
  healthTopic === undefined ? {} : { "tick2flux/health": stateBucket ?? DEFAULT_SETTINGS.stateBucket };
