/** What a new survey shows, for the person who made it. */
import type { Estate } from "../../src/estate/estate.ts";
import { surveyFindings } from "../../src/estate/survey-findings.ts";
import { offsetChosen } from "../../src/diagnostics/kinds/survey.ts";
import { certain, type Survey } from "../../src/estate/survey.ts";
import { formatDuration } from "../../src/parse/duration.ts";
import { alignedRows } from "../terminal/table.ts";
import { listed, printable, tell, warn } from "../terminal/output.ts";
import { grouped } from "../../src/estate/grouped.ts";
import { readsOf } from "../../src/estate/survey-reads.ts";
import type { Wanted } from "./wanted.ts";

const shown = (duration: bigint | undefined): string =>
  duration === undefined ? "-" : formatDuration(duration);

export function tellSurvey(survey: Survey, { scripts }: Wanted, estate: Estate): void {
  const all = [...survey.measurements].flatMap(([dbrp, byName]) =>
    [...byName]
      .filter(([, { fields }]) => fields.size > 0)
      .map(([name, observed]) => ({ dbrp, name, observed })),
  );
  const rows = all.map(({ dbrp, name, observed: { series, tags, fields, interval, delay } }) => [
    ...[dbrp, name, ...[series ?? "-", tags.length, fields.size].map(String)],
    ...[shown(interval), shown(delay)],
  ]);
  if (rows.length > 0)
    tell(
      alignedRows([["Database", "Measurement", "Series", "Tags", "Fields", "Every", "Delay"], ...rows]).join(
        "\n",
      ),
    );
  for (const [database, policy] of survey.defaultPolicies)
    tell(printable(`The default retention policy of ${database} is ${policy}.`));
  for (const { dbrp, name, observed } of all) {
    const { unsure } = certain(observed);
    if (unsure.size > 0)
      warn(
        `In ${name} of ${dbrp}, these have several types or are both tag and field, so tasks test them: ${listed([...unsure])}.`,
      );
  }

  const gaps = scripts.flatMap(({ file, pipeline }) =>
    (pipeline ? surveyFindings(pipeline, { ...estate, survey }) : [])
      .filter(({ code }) => code !== offsetChosen.code)
      .map(({ message }) => ({ file, message })),
  );
  for (const [message, alike] of grouped(gaps, (gap) => gap.message))
    warn(`${message} It is read by ${listed([...new Set(alike.map(({ file }) => file))])}.`);
  const broken = scripts.filter(({ pipeline }) => !pipeline).map(({ file }) => file);
  if (broken.length > 0) warn(`Left out, for errors that \`convert\` shows: ${listed(broken)}.`);
  const homeless = scripts.filter(
    ({ pipeline }) => pipeline?.dbrps.length === 0 && readsOf(pipeline).length === 0,
  );
  if (homeless.length > 0)
    warn(`Left out, as they name no database (see --dbrp): ${listed(homeless.map(({ file }) => file))}.`);
}
