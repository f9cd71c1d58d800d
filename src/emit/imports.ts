/** Chooses the name under which a task knows each package, and prints the imports. */
import { isKeyword } from "../flux/reserved.ts";
import { stringLiteral } from "./literals.ts";

export interface Import {
  readonly name: string;
  readonly path: string;
}

export const packageName = (path: string): string => path.slice(path.lastIndexOf("/") + 1);

/** `experimental/array` is `experimentalArray`, and `join` is `joinPackage`. */
function aliasOf(path: string): string {
  const words = path.includes("/") ? path.split("/").slice(-2) : [path, "package"];
  return words.join("-").replace(/\W+(\w?)/g, (_gap, letter: string) => letter.toUpperCase());
}

/** `fixed` are the imports of text that is copied in, and so cannot be renamed. */
export function gatherImports(
  fixed: readonly Import[],
  paths: ReadonlySet<string>,
  taken: ReadonlySet<string>,
): Import[] {
  const pathOf = new Map<string, string>();
  for (const { name, path } of fixed) {
    const other = pathOf.get(name) ?? path;
    if (other !== path)
      throw new Error(`The Flux packages "${other}" and "${path}" are both imported as ${name}.`);
    pathOf.set(name, path);
  }
  const suits = (name: string, path: string): boolean =>
    (pathOf.get(name) ?? path) === path && !taken.has(name) && !isKeyword(name);

  // The shortest path gets the plain name: "array" before "experimental/array".
  for (const path of [...paths].sort().sort((a, b) => a.length - b.length)) {
    let name = [...pathOf.keys(), packageName(path)].find(
      (each) => suits(each, path) && (pathOf.has(each) || each === packageName(path)),
    );
    for (let count = 1; !name; count++) {
      const alias = aliasOf(path) + (count > 1 ? count : "");
      if (suits(alias, path)) name = alias;
    }
    pathOf.set(name, path);
  }
  return Array.from(pathOf, ([name, path]) => ({ name, path }));
}

/** Aliased imports come first: when InfluxDB saves a task, it needs the last import to be a plain one. */
export function printImports(imports: readonly Import[]): string[] {
  const isPlain = ({ name, path }: Import): boolean => name === packageName(path);
  const aliased = imports.filter((each) => !isPlain(each));
  return [
    ...aliased.map(({ name, path }) => `import ${name} ${stringLiteral(path)}`).sort(),
    ...imports
      .filter(isPlain)
      .map(({ path }) => `import ${stringLiteral(path)}`)
      .sort(),
  ];
}
