/** Holds a call's arguments to the signature that the table gives. */
import { Refusal } from "../diagnostics/diagnostic.ts";
import { badArguments } from "../diagnostics/kinds/pipeline.ts";
import type { Link } from "../parse/tickscript/tree.ts";
import type { Bound } from "./scope.ts";
import type { Properties, Signature } from "./table/property.ts";
import { describeKind, type Value } from "./value.ts";

export function signatureOf(args: Properties): Signature {
  const all = Object.values(args);
  return { parameters: all.flatMap(({ parameters }) => parameters), rest: all.at(-1)?.rest };
}

export function checkedArguments(
  link: Link,
  given: readonly Bound[],
  { parameters, rest }: Signature,
): Value[] {
  const [only] = given;
  const args = given.length === 1 && only?.kind === "list" ? only.items : given;
  const wanted = parameters.length;
  if (args.length < wanted || (args.length > wanted && !rest)) {
    const count = `${rest ? "at least " : ""}${wanted || "no"} argument${wanted === 1 ? "" : "s"}`;
    throw new Refusal(badArguments(link.span, `\`${link.name}\` takes ${count}, but has ${args.length}.`));
  }
  return args.map((value, index) => {
    const { accepts } = (parameters[index] ?? rest)!;
    if (value.kind !== "cursor" && accepts.includes(value.kind)) return value;
    const found = value.kind === "cursor" ? "a pipeline" : describeKind(value.kind);
    const hint = value.kind === "int" && accepts.includes("float") ? `Write ${value.value}.0.` : undefined;
    const message = `\`${link.name}\` takes ${accepts.map(describeKind).join(" or ")} here, but has ${found}.`;
    throw new Refusal(badArguments(link.args?.[index]?.span ?? link.span, message, hint));
  });
}
