/** What Kapacitor knows of a task and a load directory cannot say. A stored format: keys may only be added. */
import { existsSync } from "node:fs";
import { join } from "node:path";
import * as z from "zod";
import { CommandError } from "../errors.ts";
import { readTextFile } from "../files/read.ts";

/** Both lie beside tasks/, templates/ and handlers/, where Kapacitor's own loader does not look. */
export const MANIFEST_FILE = "kapacitor-manifest.json";
/** The answer of `GET /kapacitor/v1/config`. */
export const SETTINGS_FILE = "kapacitor-settings.json";

const manifestSchema = z.object({
  version: z.literal(1),
  /** By the path of the script, or of the file that fills in a template, from the manifest's folder, with `/`. */
  tasks: z.record(
    z.string(),
    z.object({
      id: z.string().min(1),
      status: z.enum(["enabled", "disabled"]),
      dbrps: z.array(z.object({ db: z.string(), rp: z.string() })),
    }),
  ),
  /** The checksum of each file as `pull` wrote it. Only a file that still has it is replaced or removed. */
  files: z.record(z.string(), z.string()).default({}),
});

export type Manifest = z.infer<typeof manifestSchema>;

/** Undefined if the folder has none. */
export function readManifest(folder: string): Manifest | undefined {
  const path = join(folder, MANIFEST_FILE);
  if (!existsSync(path)) return undefined;
  const text = readTextFile(path);
  try {
    return manifestSchema.parse(JSON.parse(text));
  } catch (error) {
    const issue = error instanceof z.ZodError ? error.issues[0] : undefined;
    const fault = issue
      ? `${issue.path.join(".") || "its content"} is wrong (${issue.message})`
      : "it is not JSON";
    throw new CommandError(`Cannot read ${path}: ${fault}.`, {
      hint: "Restore it from version control, or pull again into an empty folder.",
    });
  }
}
