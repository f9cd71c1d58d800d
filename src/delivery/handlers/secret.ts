/** Credentials in Flux trees. Each is fetched where it is used, so a missing one stops no status or point from being saved. */
import { call, imported, str } from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import { descendantsOf } from "../../flux/walk.ts";

const PACKAGE = "influxdata/influxdb/secrets";

export const secret = (key: string): Expr => call(imported(PACKAGE, "get"), { key: str(key) });

/** The keys of the secrets that an expression reads. */
export const secretsIn = (expr: Expr): string[] =>
  descendantsOf(expr).flatMap((each) => {
    const isSecret = each.type === "call" && each.callee.type === "imported" && each.callee.path === PACKAGE;
    const key = isSecret ? each.args[0]?.value : undefined;
    return key?.type === "string" ? [key.value] : [];
  });
