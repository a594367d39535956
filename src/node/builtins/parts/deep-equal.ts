type Bag = Record<PropertyKey, unknown>;

function tagOf(value: unknown): string {
  return Object.prototype.toString.call(value);
}

function bytesOf(value: ArrayBufferView | ArrayBuffer): Uint8Array {
  return ArrayBuffer.isView(value)
    ? new Uint8Array(value.buffer, value.byteOffset, value.byteLength)
    : new Uint8Array(value);
}

/** Node's deep equality: by `Object.is` and prototypes if `strict`, and otherwise by `==`. */
export function deepEqual(first: unknown, second: unknown, strict: boolean): boolean {
  const open: [unknown, unknown][] = [];

  function equal(left: unknown, right: unknown): boolean {
    if (Object.is(left, right)) return true;
    const [isLeftObject, isRightObject] = [left, right].map((value) => typeof value === 'object' && value !== null);
    // oxlint-disable-next-line eqeqeq
    if (!isLeftObject || !isRightObject) return !strict && !isLeftObject && !isRightObject && left == right;
    if (tagOf(left) !== tagOf(right)) return false;
    if (strict && Object.getPrototypeOf(left) !== Object.getPrototypeOf(right)) return false;
    if (open.some(([a, b]) => a === left && b === right)) return true;
    open.push([left, right]);
    const result = sameContent(left as object, right as object) && sameProperties(left as Bag, right as Bag);
    open.pop();
    return result;
  }

  function sameContent(left: object, right: object): boolean {
    if (Array.isArray(left)) return left.length === (right as unknown[]).length;
    if (left instanceof RegExp)
      return equal([left.source, left.flags], [(right as RegExp).source, (right as RegExp).flags]);
    if (left instanceof Error) return left.name === (right as Error).name && left.message === (right as Error).message;
    if (left instanceof Map || left instanceof Set) return sameMembers(left, right as Set<unknown>);
    if (ArrayBuffer.isView(left) || left instanceof ArrayBuffer) {
      const [a, b] = [bytesOf(left), bytesOf(right as ArrayBuffer)];
      return a.length === b.length && a.every((byte, index) => byte === b[index]);
    }
    if (tagOf(left) === '[object URL]') return (left as URL).href === (right as URL).href;
    return !/Date|Number|String|Boolean|BigInt|Symbol/.test(tagOf(left)) || Object.is(left.valueOf(), right.valueOf());
  }

  function sameMembers(left: Map<unknown, unknown> | Set<unknown>, right: typeof left): boolean {
    if (left.size !== right.size) return false;
    const unmatched = new Map(right.entries());
    return [...left.entries()].every(([key, value]) => {
      if (unmatched.has(key) && equal(value, unmatched.get(key))) return unmatched.delete(key);
      const twin = [...unmatched].find((entry) => equal(key, entry[0]) && equal(value, entry[1]));
      return twin !== undefined && unmatched.delete(twin[0]);
    });
  }

  function sameProperties(left: Bag, right: Bag): boolean {
    if (ArrayBuffer.isView(left)) return true;
    const isListed = (bag: Bag, key: PropertyKey): boolean => Object.prototype.propertyIsEnumerable.call(bag, key);
    const keysOf = (bag: Bag): PropertyKey[] =>
      strict ? Reflect.ownKeys(bag).filter((key) => isListed(bag, key)) : Object.keys(bag);
    const keys = keysOf(left);
    return (
      keys.length === keysOf(right).length && keys.every((key) => isListed(right, key) && equal(left[key], right[key]))
    );
  }

  return equal(first, second);
}
