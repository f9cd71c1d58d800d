import { isValidFlux, typeErrors } from "../flux/check.ts";

/** Undefined if Flux's type checker accepts the task. Only if it refuses the outline is the whole text needed. */
export async function firstTypeError(flux: string, outline = flux): Promise<string | undefined> {
  if (isValidFlux(outline)) return undefined;
  const [error] = await typeErrors(flux);
  if (!error) return undefined;
  const line = flux.split("\n")[error.line - 1]?.trim();
  return `Flux's type checker refuses the task: ${error.message}, at \`${line}\`.`;
}
