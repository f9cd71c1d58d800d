import { vi } from "vitest";
import type { Organization } from "./organization.ts";

/** No more than docs/migrating.md asks for. */
export const PERMISSIONS = [
  "read:orgs",
  ...["tasks", "buckets", "secrets"].flatMap((kind) => [`read:${kind}`, `write:${kind}`]),
];

/** Sets the variables that make `deploy` work on this organization. */
export async function deployInto(org: Organization): Promise<void> {
  vi.stubEnv("INFLUX_HOST", org.url);
  vi.stubEnv("INFLUX_ORG", org.name);
  vi.stubEnv("INFLUX_TOKEN", await org.newToken(PERMISSIONS));
}
