import { defineCommand } from "../command.ts";
import { valued } from "../config/flags.ts";
import { deploy } from "../deploy/deploy.ts";
import { reportingErrors, withFolderFlags } from "../deploy/flags.ts";
import { showStatus } from "./status.ts";

const flag = (describe: string) => ({ type: "boolean", describe }) as const;

export default defineCommand({
  options: (yargs) =>
    withFolderFlags(yargs)
      .options({
        "dry-run": flag("Show the plan, a line for each task, and change nothing"),
        diff: flag("Show how each task's own code changes"),
        inactive: flag("Stage the tasks switched off, or switch them off"),
        prune: flag("Delete the estate's tasks that are not in this folder"),
        force: flag("Do what was refused, such as to overwrite an edit that was made on the server"),
        "take-over": flag("Take tasks that were deployed with no estate into this one, with their state"),
        "create-buckets": flag("Make the missing buckets, which then keep their points for ever"),
        "secrets-from": valued(
          "Store the missing secrets that this kapacitor.conf has, and compare the others",
        ),
        "update-secrets": flag("Replace the secrets that differ from those of --secrets-from"),
        adopt: valued("Carry over the alerts that the Kapacitor at this URL has open"),
        "disable-kapacitor": flag(
          "With --adopt, disable each of Kapacitor's tasks at the moment that it is replaced",
        ),
        status: flag("Do as `tick2flux status`"),
      })
      .example("$0 deploy flux --dry-run --diff", "See what would change")
      .example("$0 deploy flux --create-buckets --secrets-from kapacitor.conf", "Deploy for the first time")
      .example("$0 deploy flux --adopt http://localhost:9092 --disable-kapacitor", "Switch over"),

  run: (args) => reportingErrors(args, () => (args.status ? showStatus(args) : deploy(args))),
});
