import { isNumeric } from "../functions/reducers.ts";
import { withField } from "../messages.ts";
import { rowByRow, type Start } from "./node.ts";

export const startDerivative: Start<"derivative"> = ({ props }, context) =>
  rowByRow(context, () => () => {
    let last: { time: bigint; value: number } | undefined;
    return (row) => {
      const value = row.fields.get(props.field);
      if (!isNumeric(value)) return void context.complain(`"${props.field}" is not a number`);
      const before = last;
      last = { time: row.time, value: Number(value) };
      if (!before || before.time === row.time || (props.nonNegative && last.value < before.value))
        return undefined;
      return withField(
        row,
        props.as,
        (last.value - before.value) / (Number(row.time - before.time) / Number(props.unit)),
      );
    };
  });
