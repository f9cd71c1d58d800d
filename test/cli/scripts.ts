import { readFileSync } from "node:fs";
import { join } from "node:path";

const FROM = "stream\n    |from()\n        .measurement('cpu')\n";
export const DBRP = 'dbrp "telegraf"."autogen"\n\n';

export const alertAbove = (threshold = 90, more = "") =>
  `${DBRP}${FROM}    |alert()\n        .crit(lambda: "usage" > ${threshold})\n${more}`;

export const COPY = `${DBRP}${FROM}    |influxDBOut()\n        .database('copies')\n        .measurement('cpu')\n`;
export const APPROXIMATE = `${COPY}${FROM}    |httpOut('latest')\n`;
export const PARTIAL = `${COPY}\n${FROM}    @anomaly()\n    |alert()\n        .crit(lambda: "score" > 1)\n`;
export const BROKEN = `${DBRP}${FROM}    |windwo()\n`;

export const read = (folder: string, path: string) => readFileSync(join(folder, path), "utf8");
