import { YEAR_ONE } from "../go/time.ts";
import { groupOf } from "../messages.ts";
import { mapRows, perGroup, type Receiver, type Start } from "./node.ts";

export const startBarrier: Start<"barrier"> = ({ props }, context) => {
  const { clock, emit } = context;
  const isIdle = props.idle > 0n;
  const receive: Receiver = perGroup(context, (first) => {
    const group = groupOf(first);
    let lastPoint = clock.now;
    let lastBarrier = YEAR_ONE;
    let cancel = (): void => {};

    const wait = (): void => {
      cancel();
      cancel = clock.at(clock.now + (isIdle ? props.idle : props.period), () => context.guarded(fire));
    };
    const fire = (): void => {
      wait();
      lastBarrier = isIdle ? (lastPoint += props.idle) : clock.now;
      emit({ ...group, kind: "barrier", time: lastBarrier });
      if (props.delete) receive({ ...group, kind: "deletion" }, 0);
    };
    const admits = (time: bigint): boolean => {
      if (time < lastBarrier) return false;
      lastPoint = time;
      if (isIdle) wait();
      return true;
    };

    wait();
    return {
      data(data) {
        const admitted = mapRows(data, (row) => (admits(row.time) ? row : undefined));
        if (admitted) emit(admitted);
      },
      barrier(barrier) {
        if (!admits(barrier.time)) return;
        if (isIdle) lastBarrier = barrier.time;
        emit(barrier);
      },
      deleted: () => cancel(),
    };
  });
  return receive;
};
