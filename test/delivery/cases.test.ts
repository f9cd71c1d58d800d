/** Cases whose receiver is down for a while get what Kapacitor sent on a calm day, in both placements. */
import { expect, test } from "vitest";
import { convert } from "../../cli/library/index.ts";
import { readCase } from "../cases/case.ts";
import { inWeather } from "../verify/in-weather.ts";
import { PLACEMENTS } from "./rig.ts";

/** The last repeats an id and a time, for its queries overlap. */
const NAMES = ["core/threshold", "core/two-alerts", "core/group-by-time-alert"];

test.each(PLACEMENTS.flatMap((delivery) => NAMES.map((name) => [name, delivery] as const)))(
  "%s, %s",
  { timeout: 60_000 },
  async (name, delivery) => {
    const subject = readCase(name);
    const { script, id, vars, every } = subject;
    const converted = await convert(script, {
      id,
      vars,
      every,
      delivery,
      dbrp: "telegraf.autogen",
      redirectAlerts: "http://127.0.0.1:9/",
    });
    expect(converted.couriers).toHaveLength(delivery === "couriers" ? 1 : 0);
    expect(await inWeather(subject, "flaky", converted)).toEqual({ parting: undefined });
  },
);
