/** Turns the `testcase` blocks of Flux's own source into programs that yield `got` and `want`. */
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { parseFlux } from "../../src/flux/parser.ts";

export interface FluxCase {
  readonly name: string;
  readonly program: string;
  /** Set if the case expects an error, whose message matches this. */
  readonly error: RegExp | undefined;
}

/** How often a rule of the server's planner applied is no part of an answer. */
const PLANNER_EXPECTATION = /^\s*expect\.planner\([^)]*\)/gm;
const IMPORT = /^import .*\n/gm;

/** The `testing` package is no part of the runtime. The caller compares the two results. */
const STAND_INS = `
testing_load = (tables=<-) => tables
testing_diff = (got=<-, want, epsilon=0.0, nansEqual=false) => {
    wanted = want |> yield(name: "want")

    return got |> yield(name: "got")
}
testing_shouldError = (fn, want) => fn()
`;

function casesOf(file: string, text: string): FluxCase[] {
  const imports = (text.match(IMPORT) ?? []).filter((line) => line !== 'import "testing"\n');
  const lines = text.split("\n");
  const statements = parseFlux(text).body.map(({ location }) =>
    lines.slice(location.start.line - 1, location.end.line),
  );
  const isCase = ([first]: string[]) => first!.startsWith("testcase ");
  const shared = `${statements
    .filter((each) => !isCase(each))
    .flat()
    .join("\n")}\n`;
  return statements.filter(isCase).flatMap((block) => {
    const name = block[0]!.split(" ")[1];
    const body = block.slice(1, -1).join("\n").replace(PLANNER_EXPECTATION, "");
    // Flux does not run these either.
    if (/testing\.tags = \["skip"\]/.test(shared + body)) return [];
    const error = /testing\.shouldError\([\s\S]*want:\s*\/(.*)\//.exec(body)?.[1];
    const program = (shared + body).replace(/\btesting\.(load|diff|shouldError)\b/g, "testing_$1");
    // A package that only other cases of the file use must not count against this one.
    const used = imports.filter((line) =>
      program.includes(`${/^import (\w+)/.exec(line)?.[1] ?? /(\w+)"/.exec(line)![1]}.`),
    );
    return {
      name: `${file} ${name}`,
      program: used.join("") + STAND_INS + program,
      error: error === undefined ? undefined : new RegExp(error),
    };
  });
}

export const fluxCasesIn = (folder: string): FluxCase[] =>
  readdirSync(folder)
    .filter((file) => file.endsWith("_test.flux"))
    .flatMap((file) => casesOf(file, readFileSync(join(folder, file), "utf8")));
