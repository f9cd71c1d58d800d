import { takeWhile } from "../lists.ts";
import { type Barrier, byTime, type Data } from "../messages.ts";
import type { Start } from "./node.ts";

interface Input {
  readonly waiting: (Data | Barrier)[];
  /** The time of its oldest waiting message, or of the last that was so. */
  mark?: bigint;
}

/** A message waits until every parent has reached its time. */
export const startUnion: Start<"union"> = ({ props, parents }, { emit, onRelease }) => {
  const inputs: Input[] = parents.map(() => ({ waiting: [] }));

  const release = (): boolean => {
    for (const input of inputs) input.mark = input.waiting[0]?.time ?? input.mark;
    const marks = inputs.flatMap(({ mark }) => mark ?? []);
    if (marks.length < inputs.length) return false;
    const lowest = marks.reduce((a, b) => (a < b ? a : b));
    const ready = inputs.flatMap(({ waiting }) => takeWhile(waiting, ({ time }) => time <= lowest));
    for (const message of ready) emit(message);
    return ready.length > 0;
  };

  onRelease(() =>
    inputs
      .flatMap(({ waiting }) => waiting.splice(0))
      .sort(byTime)
      .forEach(emit),
  );

  return (message, from) => {
    if (message.kind === "deletion") return emit(message);
    inputs[from]?.waiting.push(
      props.rename && message.kind !== "barrier" ? { ...message, name: props.rename } : message,
    );
    while (release());
  };
};
