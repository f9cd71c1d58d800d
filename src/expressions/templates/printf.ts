/** `printf "%.2f" .Fields.load` becomes `printfFloat(v: r.load, precision: 2)`: the format is read when converting. */
import { call, ifElse, int, library, str, text } from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import type { ValueType } from "../row.ts";
import type { Site } from "./execution.ts";
import { joined, print, printNested, printScalar } from "./print.ts";
import { printTime } from "./time.ts";
import { constantInt, type Definite, isPresent, onlyType, type Scalar, stringValue } from "./value.ts";

interface Directive {
  readonly verb: string;
  readonly flags: string;
  readonly width?: number;
  readonly precision?: number;
}

const DIRECTIVE =
  /%(?<flags>[-+# 0]*)(?<width>\d+|\*)?(?:\.(?=[^])(?<precision>\d*(?!\*)|\*))?(?:\[(?<index>\d+)\])?(?<verb>[^]?)/gu;

/** Go takes a larger width or precision for a mistake. */
const WIDEST = 1_000_000;
/** A float has no more digits that can be worked out with floats. */
const MOST_DIGITS = 15;
const STRINGER_VERBS = "vsqxX";
/** What Go can print and the library cannot. */
const UNSUPPORTED_VERBS: Record<ValueType, string> = { float: "bxX", int: "boOU", string: "", bool: "" };
const GO_TYPES = { float: "float64", int: "int64", string: "string", bool: "bool" };

function typeName(value: Definite, { run, span }: Site): Expr {
  switch (value.kind) {
    case "nil":
      return str("<nil>");
    case "time":
      return str("time.Time");
    case "map":
      return str(value.ofStrings ? "map[string]string" : "map[string]interface {}");
    case "scalar": {
      const type = value.optional ? undefined : onlyType(value);
      return type ? str(value.goType ?? GO_TYPES[type]) : call(library("goTypeOf"), { v: value.value });
    }
    default:
      run.unsupported(span, "the name of a record's or a list's type");
      return str("");
  }
}

function withinReach(directive: Directive, { types }: Scalar, { run, span }: Site): Directive {
  const { verb, flags, precision = 0 } = directive;
  const type = types.find((each) => UNSUPPORTED_VERBS[each].includes(verb));
  if (type)
    run.unsupported(span, `%${verb} of ${GO_TYPES[type]}`, "it is printed as a verb that does not suit");
  if (
    flags.includes("#") ||
    (verb === "q" && flags.includes("+")) ||
    (/x/i.test(verb) && flags.includes(" "))
  ) {
    run.unsupported(span, `the flags of %${flags}${verb}`, "they have no effect");
  }
  const most = /e/i.test(verb) ? MOST_DIGITS - 1 : MOST_DIGITS;
  // `%.40s` is meant for a string, and must keep its precision.
  const meantForFloat = /[efg]/i.test(verb) ? types.includes("float") : types.join() === "float";
  if (precision <= most || !meantForFloat) return directive;
  run.unsupported(span, `a float with ${precision} digits`, `it has ${most}`);
  return { ...directive, precision: most };
}

function formatScalar(scalar: Scalar, wanted: Directive, site: Site): Expr {
  if (scalar.shown && STRINGER_VERBS.includes(wanted.verb))
    return formatScalar(stringValue(scalar.shown), wanted, site);
  const { verb, flags, width, precision } = withinReach(wanted, scalar, site);
  const { value: v, goType } = scalar;
  const digits = precision === undefined ? undefined : int(precision);
  if (!width && !/[+ ]/.test(flags)) {
    if (verb === "f" && onlyType(scalar) === "float")
      return ifElse(
        isPresent(scalar),
        call(library("fixedPoint"), { v, places: digits ?? int(6) }),
        str("%!f(<nil>)"),
      );
    if (verb === "f" && !goType) return call(library("printfFloat"), { v, precision: digits });
    const type = ({ s: "string", d: "int", t: "bool" } as const)[verb];
    if (!digits && verb === "v") return printScalar(scalar, "<nil>");
    if (!digits && type && type === onlyType(scalar)) {
      const bare = printScalar({ ...scalar, optional: false, shown: undefined }, "");
      return ifElse(isPresent(scalar), bare, str(`%!${verb}(<nil>)`));
    }
    if (!digits && type && !goType)
      return call(library("printfOnly"), { v, verb: str(verb), type: str(GO_TYPES[type]) });
  }
  return call(library("goPrintf"), {
    v,
    verb: str(verb),
    flags: flags ? str(flags) : undefined,
    width: width ? int(width) : undefined,
    precision: digits,
    type: goType ? str(goType) : undefined,
  });
}

function format(value: Definite, directive: Directive, site: Site): Expr {
  const { verb } = directive;
  if (verb === "T")
    return formatScalar(stringValue(typeName(value, site)), { ...directive, verb: "s" }, site);
  return printNested(value, site, (leaf) => {
    if (leaf.kind === "scalar") return formatScalar(leaf, directive, site);
    if (leaf.kind !== "time") {
      if (verb !== "v") return str(`%!${verb}(<nil>)`);
      return formatScalar(stringValue(str("<nil>")), { ...directive, precision: undefined }, site);
    }
    const shown = printTime(leaf, site);
    if (STRINGER_VERBS.includes(verb)) return formatScalar(stringValue(shown), directive, site);
    site.run.unsupported(site.span, `%${verb} of a time`, "it is printed as with %v");
    return shown;
  });
}

function extra(value: Definite, site: Site): Expr {
  const labelled = text(typeName(value, site), "=", print(value, site, ""));
  if (value.kind === "nil") return str("<nil>");
  return value.kind === "scalar" ? ifElse(isPresent(value), labelled, str("<nil>")) : labelled;
}

export function printf(layout: string, args: readonly Definite[], site: Site): Expr {
  const pieces: (string | Expr)[] = [];
  let next = 0;
  let copied = 0;
  let reordered = false;

  function amount(written: string | undefined): number | undefined {
    if (written === undefined) return undefined;
    const value = written === "*" ? constantInt(args[next++]) : written;
    if (value !== undefined && Math.abs(Number(value)) <= WIDEST) return Number(value);
    site.run.unsupported(
      site.span,
      "a width or a precision that is not a small constant",
      "it has no effect",
    );
    return undefined;
  }

  for (const found of layout.matchAll(DIRECTIVE)) {
    const { flags = "", index, verb = "", ...written } = found.groups!;
    pieces.push(layout.slice(copied, found.index));
    copied = found.index + found[0].length;
    const width = amount(written.width) ?? 0;
    const precision = amount(written.precision);
    const indexed = index !== undefined && args[Number(index) - 1] !== undefined;
    if (index !== undefined) reordered = true;
    if (indexed) next = Number(index) - 1;
    if (verb === "[") site.run.unsupported(site.span, "this use of [ in a format", "the text can differ");

    if (verb === "" || verb === "%") pieces.push(verb || "%!(NOVERB)");
    else if (index !== undefined && !indexed) pieces.push(`%!${verb}(BADINDEX)`);
    else if (next >= args.length) pieces.push(`%!${verb}(MISSING)`);
    else {
      // With %v, a plus asks for the names of a record's fields and not for a sign.
      const effective = (verb === "v" ? flags.replaceAll("+", "") : flags) + (width < 0 ? "-" : "");
      const directive = { verb, flags: effective, width: Math.abs(width), precision };
      pieces.push(
        format(
          args[next++]!,
          precision && precision < 0 ? { ...directive, precision: undefined } : directive,
          site,
        ),
      );
    }
  }
  pieces.push(layout.slice(copied));
  const unused = reordered ? [] : args.slice(next).map((value) => extra(value, site));
  return text(...pieces, unused.length ? text("%!(EXTRA ", joined(unused, ", "), ")") : "");
}
