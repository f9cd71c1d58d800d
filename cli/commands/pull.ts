import { join } from "node:path";
import { defineCommand } from "../command.ts";
import { TLS_OPTIONS, tlsOf } from "../connection.ts";
import { EXIT } from "../errors.ts";
import { readInventory } from "../pull/inventory.ts";
import { Kapacitor } from "../pull/kapacitor.ts";
import { layOut } from "../pull/layout.ts";
import { saveLayout } from "../pull/save.ts";
import { counted, print, tell, warn } from "../terminal/output.ts";

export default defineCommand({
  options: (yargs) =>
    yargs
      .positional("url", { type: "string", demandOption: true, describe: "Kapacitor's HTTP API" })
      .options({
        out: {
          type: "string",
          alias: "o",
          demandOption: true,
          requiresArg: true,
          describe: "The folder to save into",
        },
        username: {
          type: "string",
          requiresArg: true,
          describe: "Sign in as this user, with KAPACITOR_PASSWORD",
        },
        ...TLS_OPTIONS,
        force: { type: "boolean", describe: "Replace files that were changed since the last pull" },
      })
      .epilogue(
        "It only reads from Kapacitor. Credentials come from KAPACITOR_USERNAME and KAPACITOR_PASSWORD,\n" +
          "or from KAPACITOR_TOKEN for a bearer token.",
      )
      .example(
        "$0 pull http://localhost:9092 --out kapacitor",
        "Save tasks, templates, handlers and settings",
      )
      .example("$0 pull https://kapacitor:9092 -o kapacitor --ca-cert ca.pem", "Trust a private authority"),

  async run(args) {
    const inventory = await readInventory(Kapacitor.at(args.url, tlsOf(args), args.username));
    const { written, removed, kept } = saveLayout(args.out, layOut(inventory), args.force ?? false);

    inventory.warnings.forEach((warning) => warn(warning));
    for (const path of kept)
      warn(`${join(args.out, path)} is gone from Kapacitor. It was edited here, so it stays.`);
    const { tasks, templates, handlers, settings } = inventory;
    const disabled = tasks.filter(({ status }) => status === "disabled").length;
    const saved = [
      counted(tasks.length, "task") + (disabled > 0 ? ` (${disabled} disabled)` : ""),
      counted(templates.length, "template"),
      counted(handlers.length, "topic handler"),
      ...(settings ? ["the settings"] : []),
    ];
    print(`Pulled ${new Intl.ListFormat("en-GB").format(saved)} into ${args.out}.`);
    print(`${counted(written, "file")} written, ${removed} removed.`);
    if (written > 0)
      tell("The files can hold credentials, so only you may read them. Look before you commit them.");
    tell(`Next: tick2flux audit ${args.out}`);
    return EXIT.fine;
  },
});
