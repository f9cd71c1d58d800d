/** Every column that Flux or a task has for its own ends. No tag may have such a name. */
const SCRATCH_COLUMNS = {
  flux: "_field _measurement _start _stop _time _value",
  points: "_copy _group _key _name _nobody _type",
  batches: "_batch _count _data _empty _end _fresh _fromEnd _head _nth _place _slot _tick",
  pairing: "_match _origin _pattern _side",
  state: "_age _at _column _deleted _due _known _life _memory _node _row _saved _script _trace",
  tracking: "_base _began _change _gap _run _step _sum _tracked",
  alerts: "_active _before _given _held _inhibitors _level _lowest _rank _since _when",
  events: "_arrival _body _check_id _details _duration _endpoint _handler _id _n _queue _text _url",
};

export const APART = " (field)";

const ALL = new Set(Object.values(SCRATCH_COLUMNS).flatMap((names) => names.split(" ")));

export const isScratch = (name: string): boolean => ALL.has(name);

/** A field with any name of that kind stands in another column. */
export const isReserved = (name: string): boolean => name.startsWith("_");

/** The column of a field whose name is taken. */
export const apart = (name: string): string => `${name}${APART}`;
