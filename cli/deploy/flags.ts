/** The flags that `deploy` and `status` share. */
import type { Argv } from "yargs";
import { formatFlag, valued } from "../config/flags.ts";
import { TLS_OPTIONS } from "../connection.ts";
import { CommandError, type ExitCode } from "../errors.ts";
import { printJson } from "../terminal/output.ts";

export interface FolderFlags {
  readonly folder: string;
  readonly estate?: string;
  readonly format?: "text" | "json";
  readonly activeConfig?: string;
  readonly caCert?: string;
  readonly skipVerify?: boolean;
}

export const withFolderFlags = (yargs: Argv): Argv<FolderFlags> =>
  yargs
    .positional("folder", { type: "string", demandOption: true, describe: "The converted tasks" })
    .options({
      estate: valued("Go on only if the tasks were converted for this estate"),
      format: formatFlag(["text", "json"] as const),
      "active-config": {
        ...valued("One of the influx CLI's saved configs"),
        defaultDescription: "the active one",
      },
      ...TLS_OPTIONS,
    })
    .epilogue("It reads INFLUX_HOST, INFLUX_ORG and INFLUX_TOKEN, or else the influx CLI's saved config.");

/** The words that lead another command to the same server. */
export const connectionWords = ({ activeConfig, caCert, skipVerify }: FolderFlags): string[] => [
  ...(activeConfig === undefined ? [] : ["--active-config", activeConfig]),
  ...(caCert === undefined ? [] : ["--ca-cert", caCert]),
  ...(skipVerify ? ["--skip-verify"] : []),
];

/** Whoever asks for JSON gets JSON, whatever goes wrong. */
export const reportingErrors = ({ format }: FolderFlags, work: () => Promise<ExitCode>): Promise<ExitCode> =>
  work().catch((error: unknown) => {
    if (format === "json" && error instanceof CommandError) printJson({ errors: [error.message] });
    throw error;
  });
