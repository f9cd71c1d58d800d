/** `verify` beside the real engines. */
import { verify } from "../cli/library/index.ts";
import { isBuilt } from "../conformance/engines/build.ts";
import { replayed } from "../conformance/runtime/on-kapacitor.ts";
import { onServer } from "../conformance/runtime/on-server.ts";
import { startInfluxd } from "../conformance/support/influxd.ts";
import { startReceiver } from "../conformance/support/receiver.ts";
import { CASES, converted, readCase } from "../test/cases/case.ts";
import { type Benchmark, compared, timed } from "./measure.ts";

/** Each side converts the script, and replays it and its tasks. `verify` also makes up its data, of several sets. */
async function againstEngines(names: readonly string[]): Promise<{ ours: number; real: number }> {
  const [server, receiver] = [await startInfluxd(), await startReceiver()];
  let [ours, real] = [0, 0];
  try {
    for (const subject of names.map(readCase)) {
      const { script, id, vars, every } = subject;
      ours += await timed(() =>
        verify(script, { id, vars, every, dbrp: "telegraf.autogen", redirectAlerts: receiver.url }),
      );
      real += await timed(async () => {
        await replayed(subject, server);
        const { tasks, requires } = await converted(subject, receiver.url);
        const organization = await server.newOrganization();
        await organization.createBuckets([
          ...requires.buckets,
          ...subject.points.map(({ bucket }) => bucket),
        ]);
        await onServer(subject, tasks, organization, receiver);
        await organization.remove();
      });
    }
    return { ours, real };
  } finally {
    await Promise.all([server.stop(), receiver.stop()]);
  }
}

const benchmark: Benchmark = async function* () {
  const name = "time to verify every fourth case, against the real engines";
  if (!isBuilt("influxd") || !isBuilt("replay"))
    return yield { name, skipped: "`npm run conformance` builds them" };
  const { ours, real } = await againstEngines(CASES.filter((_, index) => index % 4 === 0));
  yield { name, ...compared(ours, real), atMost: 0.5 };
};
export default benchmark;
