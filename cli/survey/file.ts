import { existsSync } from "node:fs";
import { readSurvey, SURVEY_TITLE, writeSurvey } from "../../src/estate/survey-file.ts";
import type { Survey } from "../../src/estate/survey.ts";
import { attempt, CommandError } from "../errors.ts";
import { readingFile } from "../files/located.ts";
import { MEBIBYTE, readTextFile } from "../files/read.ts";
import { writeFileAtomically } from "../files/write.ts";

const textOf = (path: string): string => readTextFile(path, 16 * MEBIBYTE);

export function loadSurvey(path: string): Survey {
  if (existsSync(path)) return readingFile(path, () => readSurvey(textOf(path)));
  throw new CommandError(`There is no survey at ${path}.`, { hint: "`tick2flux survey` makes one." });
}

/** The survey that a new one at this path would replace. Any other file there is refused. */
export function surveyToReplace(path: string): Survey | undefined {
  if (!existsSync(path)) return undefined;
  const earlier = attempt(() => loadSurvey(path));
  if (!(earlier instanceof CommandError) && /^measurements:/m.test(textOf(path))) return earlier;
  if (textOf(path) === "" || textOf(path).startsWith(SURVEY_TITLE)) return undefined;
  throw new CommandError(`${path} exists, and is not a survey.`, { hint: "Name another file with --out." });
}

export const saveSurvey = (path: string, survey: Survey): void =>
  writeFileAtomically(path, writeSurvey(survey));
