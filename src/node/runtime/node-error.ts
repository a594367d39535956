/** An error with a `code`, as Node's have. */
export function nodeError(code: string, message: string, Type: new (message: string) => Error = Error): Error {
  return Object.assign(new Type(message), { code });
}

export function invalidType(name: string, expected: string, value: unknown): Error {
  const received = value === null || value === undefined ? String(value) : `type ${typeof value}`;
  return nodeError(
    'ERR_INVALID_ARG_TYPE',
    `The "${name}" argument must be ${expected}. Received ${received}`,
    TypeError,
  );
}

/** Stands in for a function of Node's that is not offered, so that only a call of it fails. */
export function unsupported(name: string): () => never {
  return function fail() {
    throw nodeError('ERR_FEATURE_UNAVAILABLE_ON_PLATFORM', `${name} is not supported in defersh`);
  };
}

export function abortError(cause?: unknown): Error {
  return Object.assign(new Error('The operation was aborted', { cause }), { name: 'AbortError', code: 'ABORT_ERR' });
}
