import { compileTest, rowByRow, type Start } from "./node.ts";

export const startWhere: Start<"where"> = ({ props }, context) => {
  const fresh = compileTest(props.lambda, context);
  return rowByRow(context, () => {
    const test = fresh();
    return () => (row) => (test(row) ? row : undefined);
  });
};
