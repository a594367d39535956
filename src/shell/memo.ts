const MAX_ENTRIES = 2000;
const MAX_KEY_LENGTH = 4096;

/** Remembers what `make` gave for recent short keys, in bounded memory. */
export function memoize<Value, Extra extends unknown[]>(
  make: (key: string, ...extra: Extra) => Value,
): (key: string, ...extra: Extra) => Value {
  const known = new Map<string, Value>();
  return (key, ...extra) => {
    let value = known.get(key);
    if (value !== undefined) return value;
    value = make(key, ...extra);
    if (known.size >= MAX_ENTRIES) known.clear();
    if (key.length <= MAX_KEY_LENGTH) known.set(key, value);
    return value;
  };
}

/** The engine's one copy of a name, which a map then finds by identity instead of by comparing characters. */
export function intern(name: string): string {
  return name.length > 40 ? name : internShort(name);
}

const internShort = memoize((name: string) => Object.keys({ [name]: true })[0]);
