import type { ScriptSource } from "../../src/convert/conversion.ts";
import type { Estate } from "../../src/estate/estate.ts";
import { type Replayed, type VerifyOptions, verifyScript } from "../../src/verify/verify.ts";
import type { Job } from "./jobs.ts";

const verifyJob: Job<
  { estate: Estate; options: VerifyOptions },
  { source: ScriptSource; texts: readonly string[] },
  Replayed
> =
  ({ estate, options }) =>
  ({ source, texts }) =>
    verifyScript(source, texts, estate, options);

export default verifyJob;
