import { typeErrors } from "../flux/check.ts";

/** Undefined if Flux's type checker accepts the task. */
export async function firstTypeError(flux: string): Promise<string | undefined> {
  const [error] = await typeErrors(flux);
  if (!error) return undefined;
  const line = flux.split("\n")[error.line - 1]?.trim();
  return `Flux's type checker refuses the task: ${error.message}, at \`${line}\`.`;
}
