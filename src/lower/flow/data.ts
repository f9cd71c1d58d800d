/** A point or a batch as the JSON that Kapacitor posts. */
import { lib, mapWith } from "../../expressions/steps.ts";
import { jsonOfData, jsonOfValues } from "../../expressions/templates/index.ts";
import { column, rowFn } from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import { type Flow, through } from "./flow.ts";
import { batchViewOf, viewOf } from "./view.ts";

export const pointData = (flow: Flow): Expr => jsonOfData(viewOf(flow));

/** Gives each row of an ordered flow of batches its whole batch, as `_data`. */
export const batchData = (flow: Flow): Flow =>
  through(flow, [
    lib("withAllValues", { fn: rowFn(jsonOfValues(viewOf(flow))) }),
    mapWith({ _data: jsonOfData(batchViewOf(flow), column("_data")) }),
  ]);
