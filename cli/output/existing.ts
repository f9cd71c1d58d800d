/** What is in the output folder already. */
import { existsSync } from "node:fs";
import { join, posix } from "node:path";
import { courierPath } from "../../src/convert/couriers.ts";
import { readHeader, type StoredHeader } from "../../src/convert/header.ts";
import { MANIFEST_SUFFIX } from "../../src/delivery/relay-manifest.ts";
import { attempt, CommandError } from "../errors.ts";
import { readTextFile } from "../files/read.ts";
import { filesBelow, isFolder, relativePath } from "../files/walk.ts";

export interface ExistingTask {
  /** From the output folder. */
  readonly path: string;
  readonly flux: string;
  readonly header: StoredHeader;
  /** Its script, from the inputs' folder. */
  readonly source: string;
  /** Whether that file is still there. It need not be among the inputs. */
  readonly hasScript: boolean;
}

/** The tasks that we generated. Other files are none of our business until one is in a task's way. */
export function existingTasks(out: string, inputsFolder: string): ExistingTask[] {
  if (!existsSync(out)) return [];
  if (!isFolder(out)) throw new CommandError(`Cannot keep tasks in ${out}: it is a file, not a folder.`);
  return filesBelow(out, () => {})
    .filter((file) => file.endsWith(".flux") || file.endsWith(MANIFEST_SUFFIX))
    .flatMap((file) => {
      const path = relativePath(out, file);
      const flux = attempt(() => readTextFile(join(out, path)));
      const header = typeof flux === "string" && readHeader(flux);
      if (!header) return [];
      const source = posix.join(posix.dirname(path), header.source);
      return [{ path, flux, header, source, hasScript: existsSync(join(inputsFolder, source)) }];
    });
}

/** The paths of the couriers that these tasks need, and of those behind them. */
export function neededCouriers(
  tasks: readonly ExistingTask[],
  couriers: ReadonlyMap<string, ExistingTask>,
): Set<string> {
  const pathsOf = (task: ExistingTask | undefined): string[] => task?.header.couriers?.map(courierPath) ?? [];
  const needed = new Set(tasks.flatMap(pathsOf));
  for (const path of needed) for (const next of pathsOf(couriers.get(path))) needed.add(next);
  return needed;
}
