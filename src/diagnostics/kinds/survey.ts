/** What a survey shows of a script, and what has to be assumed without one. */
import { defineDiagnostic } from "../diagnostic.ts";

export const policyAssumed = defineDiagnostic(
  {
    code: "policy-assumed",
    verdict: "exact",
    about:
      "The script leaves a retention policy to the database's default, and no [survey](survey.md) says which that is. The task takes `autogen`, which is InfluxDB's own. If the default was changed, the task reads or writes the wrong bucket.",
  },
  (database: string, policy: string) => ({
    message: `The default retention policy of ${database} is assumed to be ${policy}.`,
    hint: "If it is another, this is the wrong bucket. `tick2flux survey` asks the server.",
  }),
);

export const measurementHasNoData = defineDiagnostic(
  {
    code: "measurement-has-no-data",
    verdict: "exact",
    about:
      "The [survey](survey.md) looked for a measurement that the script reads, and found no point. The task still handles any that come.",
  },
  (where: string) => ({
    message: `The survey found no data of ${where}.`,
    hint: "Check the name, and that its agents write to this server. The script may no longer be needed.",
  }),
);

export const fieldHasNoData = defineDiagnostic(
  {
    code: "field-has-no-data",
    verdict: "exact",
    about:
      "The script reads a field or a tag that the [survey](survey.md) did not see in its measurement. The task still handles points that have it.",
  },
  (name: string, where: string, guess: string | undefined) => ({
    message: `The survey found no field or tag "${name}" of ${where}.`,
    hint: guess ?? "Check the name. It may also be one that is written only rarely.",
  }),
);

export const notSurveyed = defineDiagnostic(
  {
    code: "not-surveyed",
    verdict: "exact",
    about:
      "The script reads a measurement that the [survey](survey.md) did not look for. The task is right for any data, and is longer and slower than it need be.",
  },
  (where: string) => ({
    message: `The survey does not cover ${where}.`,
    hint: "Run `tick2flux survey` again, with this script among its paths.",
  }),
);

export const offsetChosen = defineDiagnostic(
  {
    code: "offset-chosen",
    verdict: "exact",
    about:
      "The [survey](survey.md#delays-and-offsets) watched how late the script's points arrive, and the task's `offset` follows from that. An `offset` that you give is used in its place.",
  },
  (offset: string, reason: string) => ({
    message: `Each run waits at least ${offset} for late points, since ${reason}.`,
  }),
);
