import type { Span } from "../diagnostics/diagnostic.ts";
import { checkLimit } from "./limits.ts";

const cover = (a: Span, b: Span): Span => (a.start <= b.end ? { start: a.start, end: b.end } : a);

/** Turns `a + b * c`, as a first operand and a list of steps, into a tree. Every operator binds to the left. */
export function associate<Operator extends string, Operand extends { readonly span: Span }>(
  first: Operand,
  steps: readonly (readonly [Operator, Operand])[],
  precedence: Readonly<Record<Operator, number>>,
  combine: (operator: Operator, left: Operand, right: Operand, span: Span) => Operand,
): Operand {
  let next = 0;
  function climb(left: Operand, least: number, depth: number): Operand {
    for (let step = steps[next]; step && precedence[step[0]] >= least; step = steps[next]) {
      next++;
      checkLimit("depth", ++depth, step[1].span);
      const right = climb(step[1], precedence[step[0]] + 1, depth);
      left = combine(step[0], left, right, cover(left.span, right.span));
    }
    return left;
  }
  return climb(first, 0, 0);
}
