import type { Conversion, ScriptSource } from "../../src/convert/conversion.ts";
import { convertScript } from "../../src/convert/convert.ts";
import type { Estate } from "../../src/estate/estate.ts";
import type { Job } from "./jobs.ts";

const convertJob: Job<Estate, ScriptSource, Conversion> = (estate) => (source) =>
  convertScript(source, estate);

export default convertJob;
