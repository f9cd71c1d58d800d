/** Lambdas that are well typed for a flow's fields, and that come out both ways on the data. */
import { STATUSES, valuesOf } from "./data.ts";
import { declared, type Draft, type Field, type Flow, numbers } from "./flow.ts";

const reference = ({ name }: Field): string => `"${name}"`;
const asFloat = (field: Field): string =>
  field.type === "float" ? reference(field) : `float(${reference(field)})`;

/** Sometimes in a var, as operators keep their thresholds. */
export function threshold(draft: Draft, { typical }: Field, factor = 1): string {
  const value = typical * factor;
  const literal =
    draft.random.chance(0.5) && Math.abs(value) >= 1 ? String(Math.round(value)) : value.toFixed(2);
  return draft.random.chance(0.3) ? declared(draft, "limit", literal) : literal;
}

export function tagCondition({ random }: Draft, tag: string): string {
  const value = random.pick(valuesOf(tag));
  return random.pick([
    `"${tag}" == '${value}'`,
    `"${tag}" != '${value}'`,
    `"${tag}" =~ /^${value.slice(0, 2)}/`,
    `"${tag}" !~ /${value.slice(-3)}$/`,
    `strHasPrefix("${tag}", '${value.slice(0, 2)}')`,
  ]);
}

function fieldCondition(draft: Draft, field: Field): string {
  const { random } = draft;
  const name = reference(field);
  if (field.type === "bool") return random.pick([name, `!${name}`, `${name} == TRUE`]);
  if (field.type === "string") return `${name} ${random.pick(["==", "!="])} '${random.pick(STATUSES)}'`;
  return `${name} ${random.pick([">", ">", ">=", "<", "<="])} ${threshold(draft, field, random.pick([0.6, 1, 1.2]))}`;
}

export function condition(draft: Draft, flow: Flow): string {
  const { random } = draft;
  const field = random.pick(flow.fields);
  const simple = (): string => fieldCondition(draft, field);
  const other = (): string =>
    flow.tags.length && random.chance(0.5)
      ? tagCondition(draft, random.pick(flow.tags))
      : fieldCondition(draft, random.pick(flow.fields));
  const worked = (): string => {
    const { text, field: result } = computation(draft, flow, "");
    return result.type === "float" || result.type === "int"
      ? `${text} > ${threshold(draft, result)}`
      : simple();
  };
  return random.oneOf(
    simple,
    simple,
    simple,
    worked,
    () => `${simple()} AND ${other()}`,
    () => `${simple()} OR ${other()}`,
    () => `isPresent(${reference(field)}) AND ${simple()}`,
    () => `${simple()} AND minute("time") % 5 != 2`,
  );
}

/** An expression for `eval`, and the field that it makes. */
export function computation(draft: Draft, flow: Flow, name: string): { text: string; field: Field } {
  const { random } = draft;
  const [a, b] = [random.pick(numbers(flow)), random.pick(numbers(flow))];
  const giving = (text: string, type: Field["type"], typical = 0): { text: string; field: Field } => ({
    text,
    field: { name, type, typical },
  });
  const [x, y] = a.type === b.type ? [reference(a), reference(b)] : [asFloat(a), asFloat(b)];
  const shared = a.type === b.type ? a.type : "float";
  const two = a.type === "int" ? "2" : "2.0";
  return random.oneOf(
    () => giving(`${reference(a)} * ${two}`, a.type, a.typical * 2),
    () => giving(`${x} + ${y}`, shared, a.typical + b.typical),
    () => giving(`100.0 - ${asFloat(a)}`, "float", 100 - a.typical),
    () =>
      giving(
        `100.0 * ${asFloat(a)} / (abs(${asFloat(b)}) + 1.0)`,
        "float",
        (100 * a.typical) / (Math.abs(b.typical) + 1),
      ),
    () => giving(`${reference(a)} / ${two}`, a.type, a.typical / 2),
    () => giving(`max(${asFloat(a)}, ${asFloat(b)})`, "float", Math.max(a.typical, b.typical)),
    () => giving(`int(${reference(a)}) % 10`, "int", 5),
    () => giving(`if(${reference(a)} > ${threshold(draft, a)}, 1, 0)`, "int", 0.5),
    () => giving(`if(${reference(a)} > ${threshold(draft, a)}, 'slow', 'ok')`, "string"),
    () => giving(`${reference(a)} > ${threshold(draft, a)}`, "bool"),
    () =>
      random.oneOf(
        () => giving(`sigma(${asFloat(a)})`, "float", 1),
        () => giving(`spread(${asFloat(a)})`, "float", Math.abs(a.typical)),
        () => giving("count()", "int", 8),
      ),
  );
}
