type Bag = Record<string, unknown>;

function structuredClone<T>(root: T): T {
  const copies = new Map<unknown, unknown>();

  function shellOf(value: object): object {
    if (Array.isArray(value)) return Object.assign([], { length: value.length });
    if (value instanceof Date) return new Date(value);
    if (value instanceof RegExp) return new RegExp(value);
    if (value instanceof ArrayBuffer) return value.slice(0);
    if (value instanceof Map || value instanceof Set) return value instanceof Map ? new Map() : new Set();
    if (value instanceof Error) {
      const Type = [TypeError, RangeError, SyntaxError, ReferenceError].find((one) => value.name === one.name) ?? Error;
      return Object.assign(new Type(value.message, 'cause' in value ? { cause: clone(value.cause) } : {}), {
        stack: value.stack,
      });
    }
    if (!ArrayBuffer.isView(value)) return {};
    const View = (globalThis as Bag)[(value as Uint8Array)[Symbol.toStringTag]] as typeof Uint8Array;
    return new View(clone(value.buffer), value.byteOffset, (value as Uint8Array).length ?? value.byteLength);
  }

  function clone<Value>(value: Value): Value {
    if (
      typeof value === 'function' ||
      typeof value === 'symbol' ||
      value instanceof Promise ||
      value instanceof WeakMap
    ) {
      throw new DOMException(`A ${typeof value} of this kind could not be cloned.`, 'DataCloneError');
    }
    if (typeof value !== 'object' || value === null) return value;
    if (copies.has(value)) return copies.get(value) as Value;
    const copy = shellOf(value);
    copies.set(value, copy);
    if (value instanceof Map) for (const [key, item] of value) (copy as typeof value).set(clone(key), clone(item));
    else if (value instanceof Set) for (const item of value) (copy as typeof value).add(clone(item));
    else if (!ArrayBuffer.isView(value) && !(value instanceof Error)) {
      for (const [key, item] of Object.entries(value)) {
        Object.defineProperty(copy, key, { value: clone(item), enumerable: true, writable: true, configurable: true });
      }
    }
    return copy as Value;
  }

  return clone(root);
}

export default { structuredClone };
