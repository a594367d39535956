import { NOT_UTF8, sourceText } from './source-text.js';

export const PACKAGES_DIRECTORY = '/usr/lib/node_modules';

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function isTextMap(value: unknown): value is Record<string, string> {
  return isRecord(value) && Object.values(value).every((item) => typeof item === 'string');
}

export function parseJson(bytes: Uint8Array): unknown {
  const text = sourceText(bytes);
  try {
    return JSON.parse(text);
  } catch (error) {
    throw text.isWellFormed() ? error : new SyntaxError(NOT_UTF8);
  }
}
