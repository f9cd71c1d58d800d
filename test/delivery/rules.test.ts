/** The rules of docs/delivery.md on the bundled runtime. conformance/delivery.suite.ts has them on the real scheduler. */
import { describe, expect, test } from "vitest";
import { OUTBOX } from "../../src/delivery/outbox.ts";
import { at, timeAt } from "../handlers/estate.ts";
import { counting, HOST, PLACEMENTS, pointsAt, Rig, upTo } from "./rig.ts";

const POST = `.post('${HOST}/')`;
const messageOf = ({ body }: { body: string }): number => Number(JSON.parse(body).message);

describe.each(PLACEMENTS)("%s", { timeout: 60_000 }, (delivery) => {
  const rigWith = (handlers: string, seconds: readonly number[], config = "") =>
    Rig.of(
      { "a.tick": counting(handlers), "tick2flux.config.yaml": `version: 1\n${config}` },
      delivery,
      pointsAt(seconds),
    );

  test.each([503, 408, 429, undefined])(
    "an answer of %s in the middle is tried again, and fails its run",
    async (status) => {
      const rig = await rigWith(POST, [1, 2, 3, 31]);
      rig.answer = (request, second) => (messageOf(request) === 2 && second < 100 ? status : 200);
      expect(rig.until(95).taken()).toEqual([1]);
      expect(rig.errors[0]).toMatch(status ? `answered ${status}` : /EOF/);
      expect(rig.until(170).taken()).toEqual([1, 2, 3, 31]);
    },
  );

  test("each answer is a notification, also one from a run that a later request ended", async () => {
    const rig = await rigWith(POST, [1, 2, 3]);
    rig.answer = (request, second) => (messageOf(request) === 2 && second < 70 ? undefined : 200);
    const sent = 'r._measurement == "notifications" and r._sent == "true" and r._field == "_message"';
    expect(await rig.until(140).stored(sent)).toEqual(["1", "2", "3"]);
  });

  test("any other refusal is final, is recorded, and holds up nothing", async () => {
    const rig = await rigWith(POST, [1, 2, 3]);
    rig.answer = (request) => (messageOf(request) === 2 ? { status: 400, body: "no such channel" } : 200);
    expect(rig.until(110).attempts.map(messageOf)).toEqual([1, 2, 3]);
    expect(await rig.stored('r._field == "outcome"')).toEqual(["sent", "refused", "sent"]);
    expect(rig.errors).toEqual([expect.stringContaining("answered 400 no such channel")]);
  });

  test.each(["70", new Date(timeAt(117)).toUTCString()])(
    "Retry-After: %s is honoured",
    async (retryAfter) => {
      const rig = await rigWith(POST, [1, 2]);
      rig.answer = () =>
        rig.attempts.length ? 200 : { status: 429, headers: { "retry-after": retryAfter } };
      expect(rig.until(114).attempts).toHaveLength(1);
      expect(rig.until(140).taken()).toEqual([1, 2]);
    },
  );

  test("a request is given up after retryFor, and the next has its own chance", async () => {
    const rig = await rigWith(POST, [1, 2], "retryFor: 2m");
    rig.answer = (request) => (messageOf(request) === 1 ? 500 : 200);
    expect(rig.until(160).taken()).toEqual([]);
    expect(rig.until(230).taken()).toEqual([2]);
    expect(await rig.stored('r._field == "outcome"')).toEqual(["expired", "sent"]);
  });

  test("a request has three runs, however short retryFor is", async () => {
    const rig = await rigWith(POST, [1], "retryFor: 1s");
    rig.answer = () => 500;
    expect([3, 4]).toContain(rig.until(260).attempts.length);
  });

  test("a dead endpoint's backlog is dropped at twice retryFor", async () => {
    const rig = await rigWith(POST, upTo(29), "retryFor: 1m");
    rig.answer = () => 500;
    expect(new Set(await rig.until(230).stored('r._field == "outcome"'))).toEqual(new Set(["expired"]));
    expect(await rig.stored('r._field == "outcome"')).toHaveLength(29);
  });

  test.each(["/a", "/b"])("the endpoint %s gives no answer, and the other gets every event", async (dead) => {
    const rig = await rigWith(`.post('${HOST}/a').post('${HOST}/b')`, [1, 31, 61]);
    rig.answer = ({ url }, second) => (url.endsWith(dead) && second < 150 ? undefined : 200);
    const healthy = dead === "/a" ? "/b" : "/a";
    if (delivery === "couriers") expect(rig.until(50).taken(healthy)).toEqual([1]);
    expect(rig.until(110).taken(healthy)).toEqual([1, 31, 61]);
    expect(rig.until(200).taken(dead)).toEqual([1, 31, 61]);
  });

  test("a backlog of half an hour is worked off in order", async () => {
    const seconds = upTo(15).map((nth) => nth * 120);
    const rig = await rigWith(POST, seconds);
    rig.answer = () => (rig.attempts.length ? 200 : { status: 503, headers: { "Retry-After": "1800" } });
    expect(rig.until(1960).taken()).toEqual([]);
    expect(rig.until(2100).taken()).toEqual(seconds);
  });

  test("a run that is done again, even much later, sends nothing twice", async () => {
    const rig = await rigWith(POST, [1, 2]);
    const first = rig.until(44).programs[0]!;
    // A store that knows of no run is as after one that failed before it saved its state.
    const redone = await rigWith(POST, [1, 2]);
    rig.until(400);
    const copies = redone
      .run(first, at(30), at(401))
      .filter(({ measurement, fields }) => measurement === OUTBOX && "request" in fields);
    expect(copies).toHaveLength(2);
    rig.store.write(copies);
    expect(rig.until(470).taken()).toEqual([1, 2]);
  });

  test("events that are alike in every way are all sent", async () => {
    const data = ["a", "b", "c"].map((host) => `cpu,host=${host} n=1i ${at(1)}`).join("\n");
    const script = counting(`.id('one').slack()`);
    const rig = await Rig.of({ "a.tick": script }, delivery, data);
    expect(rig.until(110).bodies("/kapacitor.slack.url")).toHaveLength(3);
  });

  test("a run sends nothing while another holds the lease", async () => {
    const rig = await rigWith(POST, [1]);
    rig.answer = () => (rig.attempts.length ? 200 : undefined);
    const [{ second }] = rig.until(50).attempts as [Rig["attempts"][number]];
    const sender = rig.programs.at(-1)!;
    rig.run(sender, at(30), at(second + 14));
    expect(rig.taken()).toEqual([]);
    rig.run(sender, at(30), at(second + 16));
    expect(rig.taken()).toEqual([1]);
  });

  test("Slack gets a message a second at most, and all of them in the end", async () => {
    const data = upTo(70)
      .map((n) => `cpu n=${n}i ${at(n / 4)}`)
      .join("\n");
    const rig = await Rig.of({ "a.tick": counting(".slack()") }, delivery, data);
    const seconds = rig.until(140).attempts.map(({ second }) => second);
    expect(
      rig
        .bodies<{ attachments: { text: string }[] }>("/kapacitor.slack.url")
        .map(({ attachments }) => Number(attachments[0]?.text)),
    ).toEqual(upTo(70));
    expect(seconds.filter((second) => second === seconds[0])).toHaveLength(delivery === "inline" ? 30 : 5);
  });

  test("a credential is sent, and never stored", async () => {
    const handlers = `.post('${HOST}/{{ .Level }}?token=abc').pagerDuty2().routingKey('abcd').link('${HOST}/{{ .ID }}?token=abc')`;
    const rig = await rigWith(handlers, [1]);
    expect(rig.until(55).attempts.map(({ url }) => url)).toContain(`${HOST}/CRITICAL?token=CREDENTIAL`);
    expect(JSON.parse(rig.attempts.find(({ url }) => url.includes("pagerduty"))!.body)).toMatchObject({
      routing_key: "CREDENTIAL",
      links: [{ href: `${HOST}/cpu:nil?token=CREDENTIAL` }],
    });
    expect((await rig.stored()).join()).toContain("/CRITICAL?token=");
    expect((await rig.stored()).join()).not.toContain("CREDENTIAL");
  });

  test("an idle run writes nothing to the outbox", async () => {
    const rig = await rigWith(POST, [1]);
    const outbox = `r._measurement == "${OUTBOX}"`;
    const before = await rig.until(240).stored(outbox);
    expect(await rig.until(400).stored(outbox)).toEqual(before);
  });
});
