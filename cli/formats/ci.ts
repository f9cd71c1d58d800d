/** What `check` found, for the tools that read it. Files are named from the root of their repository. */
import { existsSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { version } from "../../package.json";
import { relativePath } from "../files/walk.ts";
import { type Annotation, fullText } from "./annotation.ts";
import { junitXml } from "./junit.ts";

const levelOf = ({ fails, severity }: Annotation) =>
  fails ? "error" : severity === "note" ? "note" : "warning";

function repositoryAbove(folder: string): string | undefined {
  if (existsSync(join(folder, ".git"))) return folder;
  return dirname(folder) === folder ? undefined : repositoryAbove(dirname(folder));
}

/** The working directory's repository comes first, since the file's own may be a submodule of it. */
function fromRoot(file: string): string {
  const path = resolve(file);
  const roots = [process.cwd(), dirname(path)].flatMap((folder) => repositoryAbove(folder) ?? []);
  const inside = roots.map((root) => relativePath(root, path)).find((each) => !each.startsWith("../"));
  return inside ?? relativePath(".", path);
}

/** In SARIF, a single brace belongs to a placeholder. */
const sarifText = (text: string): string => text.replace(/[{}]/g, "$&$&");

function uriOf(file: string): string {
  const path = fromRoot(file);
  return path.startsWith("../")
    ? pathToFileURL(file).href
    : path.split("/").map(encodeURIComponent).join("/");
}

export function sarif(annotations: readonly Annotation[]): string {
  const codes = [...new Set(annotations.map(({ code }) => code))].sort();
  const results = annotations.map((annotation) => {
    const { code, accepted, place } = annotation;
    const { line: startLine, column: startColumn, endLine, endColumn } = place;
    const region = { startLine, startColumn, endLine, endColumn };
    return {
      ruleId: code,
      ruleIndex: codes.indexOf(code),
      level: levelOf(annotation),
      message: { text: sarifText(fullText(annotation)) },
      locations: [{ physicalLocation: { artifactLocation: { uri: uriOf(place.file) }, region } }],
      ...(accepted && { suppressions: [{ kind: "external", status: "accepted", justification: accepted }] }),
    };
  });
  const driver = { name: "tick2flux", version, rules: codes.map((id) => ({ id })) };
  const runs = [{ tool: { driver }, columnKind: "utf16CodeUnits", results }];
  return JSON.stringify(
    { $schema: "https://json.schemastore.org/sarif-2.1.0.json", version: "2.1.0", runs },
    null,
    2,
  );
}

const workflowData = (text: string): string => text.replace(/[%\r\n]/g, encodeURIComponent);
const workflowProperty = (text: string): string => text.replace(/[%\r\n:,]/g, encodeURIComponent);

export function githubAnnotations(annotations: readonly Annotation[]): string {
  const commands = annotations
    .filter(({ accepted }) => accepted === undefined)
    .map((annotation) => {
      const { file, line, column, endLine, endColumn } = annotation.place;
      const extent = endLine === line ? `col=${column},endColumn=${endColumn}` : `endLine=${endLine}`;
      const name = workflowProperty(fromRoot(file));
      const level = levelOf(annotation).replace("note", "notice");
      return `::${level} file=${name},line=${line},${extent},title=${annotation.code}::${workflowData(fullText(annotation))}`;
    });
  return commands.join("\n");
}

/** One test for each script, and one for each file that belongs to none. */
export function junit(annotations: readonly Annotation[], scripts: readonly string[]): string {
  const bySubject = new Map<string, Annotation[]>(scripts.map((script) => [script, []]));
  for (const each of annotations) bySubject.set(each.subject, [...(bySubject.get(each.subject) ?? []), each]);
  const describe = (found: readonly Annotation[]) =>
    found.map((each) => `${each.place.file}:${each.place.line}: [${each.code}] ${fullText(each)}`).join("\n");
  const cases = [...bySubject].map(([name, found]) => {
    const failing = found.filter(({ fails }) => fails);
    const failure = failing[0] && { message: failing[0].message, text: describe(failing) };
    return { name, failure, output: describe(found.filter(({ fails }) => !fails)) };
  });
  return junitXml("tick2flux check", cases);
}
