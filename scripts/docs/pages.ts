import { configJsonSchema } from "../../cli/config/schema.ts";
import { coveragePage } from "./coverage.ts";
import { diagnosticsPage } from "./diagnostics.ts";

/** The committed files that are made from the source. `npm run docs` writes them, and a test keeps them fresh. */
export const PAGES: Record<string, () => string | Promise<string>> = {
  "docs/coverage.md": coveragePage,
  "docs/diagnostics.md": diagnosticsPage,
  "tick2flux.schema.json": () => `${JSON.stringify(configJsonSchema(), null, 2)}\n`,
};
