/** The outbox as the relay reads it: in pages, without copies, and with the rows that turn up late. */
import { expect, test } from "vitest";
import { Database } from "../../cli/relay/database.ts";
import { Queue } from "../../cli/relay/queue.ts";
import { MockInfluxdb, SECOND, START } from "../cli/mock-influxdb.ts";

interface Request {
  readonly text: string;
  /** In seconds before now. */
  readonly ago: number;
  readonly run?: number;
  readonly check?: string;
  readonly outcome?: string;
}

const before = (seconds: number): bigint => START - BigInt(Math.round(seconds * 1000)) * 1_000_000n;

async function outbox(...requests: Request[]) {
  const mock = await MockInfluxdb.start();
  function store({ text, ago, run = 1, check = "a", outcome }: Request): void {
    const fields = `arrival=${before(3600)}i,request="${run} ${text}"${outcome ? `,outcome="${outcome}"` : ""}`;
    mock.write(`tick2flux_outbox_v2,_endpoint=e,_check_id=${check},_handler=h ${fields} ${before(ago)}`, "b");
  }
  requests.forEach(store);
  const database = new Database({ rejectUnauthorized: true });
  await database.setClock();
  const queue = new Queue(database, "b", "e");
  async function waiting(): Promise<string[]> {
    const texts = [];
    for await (const { json } of queue.waiting()) texts.push(json);
    return texts;
  }
  return { mock, queue, store, waiting };
}

test("a backlog of several pages comes once and in order, where requests share a time too", async () => {
  const texts = Array.from({ length: 1100 }, (_, index) => String(index));
  const originals = texts.map((text, index) => ({
    text,
    ago: 3000 - Math.floor(index / 3),
    check: `c${index % 3}`,
  }));
  const copies = originals.slice(0, 5).map((each) => ({ ...each, ago: each.ago - 2000, run: 2 }));
  const { waiting } = await outbox(...originals, ...copies);
  const found = await waiting();
  expect(found.map((text) => Math.floor(Number(text) / 3))).toEqual(
    texts.map((_, index) => Math.floor(index / 3)),
  );
  expect(new Set(found).size).toBe(texts.length);
});

test("a copy is passed over if any of them is final, and a run's second equal request is no copy", async () => {
  const { waiting } = await outbox(
    { text: "sent later", ago: 50 },
    { text: "twice", ago: 49, outcome: "sent" },
    { text: "twice", ago: 48, outcome: "failed" },
    { text: "sent later", ago: 20, run: 2, outcome: "sent" },
    { text: "twice", ago: 19, run: 2 },
    { text: "twice", ago: 18, run: 2 },
  );
  expect(await waiting()).toEqual(["twice"]);
});

test("a copy of what was settled long ago is passed over, after a restart too", async () => {
  const { mock, queue, waiting } = await outbox(
    { text: "old", ago: 3000 },
    { text: "old", ago: 9, run: 2 },
    { text: "new", ago: 8, run: 2 },
  );
  mock.write(`tick2flux_outbox_v2,_endpoint=e settled=${before(600)}i ${START - SECOND}`, "b");
  await queue.open();
  expect(await waiting()).toEqual(["new"]);
});

test("a request that turns up behind others is found", async () => {
  const { store, waiting } = await outbox({ text: "first", ago: 1 });
  expect(await waiting()).toEqual(["first"]);
  store({ text: "late", ago: 60 });
  expect(await waiting()).toEqual(["late"]);
});
