import { BUILTINS, type Expression, type FunctionDefinition, type Program } from './syntax.js';

/** For each function, whether each parameter is used as an array. */
export type ArrayParameters = ReadonlyMap<string, readonly boolean[]>;

export function takesArray({ type, name }: Expression, index: number, known: ArrayParameters): boolean {
  if (type === 'builtin') return BUILTINS.get(name)?.arrays.includes(index) ?? false;
  if (type === 'call') return known.get(name)?.[index] ?? false;
  return (type === 'element' || type === 'in') && index === 0;
}

/** Calls `visit` for every part of a syntax tree. */
export function walk(part: unknown, visit: (part: Record<string, unknown>) => void): void {
  if (typeof part !== 'object' || part === null) return;
  visit(part as Record<string, unknown>);
  for (const child of Object.values(part)) walk(child, visit);
}

function arraysIn({ body }: FunctionDefinition, known: ArrayParameters): Set<string> {
  const names = new Set<string>();
  walk(body, (part) => {
    const expression = part as unknown as Expression;
    const used = expression.args?.filter((_, index) => takesArray(expression, index, known)) ?? [];
    if (part.type === 'each' || part.type === 'delete') used.push((part.array ?? part.target) as Expression);
    for (const { type, name } of used) if (type === 'variable') names.add(name);
  });
  return names;
}

/** A variable with no value yet must become an array before it is passed to a function that will fill it. */
export function findArrayParameters({ functions }: Program): ArrayParameters {
  const known = new Map<string, boolean[]>();
  for (let changed = true; changed; ) {
    changed = false;
    for (const [name, definition] of functions) {
      const arrays = arraysIn(definition, known);
      const uses = definition.parameters.map((parameter) => arrays.has(parameter));
      changed ||= uses.join() !== known.get(name)?.join();
      known.set(name, uses);
    }
  }
  return known;
}
