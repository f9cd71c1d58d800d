import { join } from "node:path";
import { unescape } from "node:querystring";
import { defineCommand } from "../command.ts";
import { parseServerUrl, TLS_OPTIONS, tlsOf } from "../connection.ts";
import { CommandError, EXIT } from "../errors.ts";
import { readInventory } from "../pull/inventory.ts";
import { type Credentials, Kapacitor } from "../pull/kapacitor.ts";
import { layOut } from "../pull/layout.ts";
import { saveLayout } from "../pull/save.ts";
import { counted, print, tell, warn } from "../terminal/output.ts";

/** No option takes a password or a token, since other users can see a command's arguments. */
function credentialsOf(url: URL, option: string | undefined): Credentials | undefined {
  const { KAPACITOR_USERNAME, KAPACITOR_PASSWORD, KAPACITOR_TOKEN } = process.env;
  const named = option || unescape(url.username);
  if (KAPACITOR_TOKEN && !named) return { token: KAPACITOR_TOKEN.trim() };
  const username = named || KAPACITOR_USERNAME;
  if (!username) return undefined;
  const password = unescape(url.password) || KAPACITOR_PASSWORD;
  if (password) return { username, password };
  throw new CommandError("A user is named, but no password.", { hint: "Set KAPACITOR_PASSWORD." });
}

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
    const url = parseServerUrl(args.url, "Kapacitor's address", "http://localhost:9092");
    const inventory = await readInventory(new Kapacitor(url, credentialsOf(url, args.username), tlsOf(args)));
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
