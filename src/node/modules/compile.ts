// Tells an ES module from CommonJS, and makes either into the body of a function.
import { getLineInfo, parse, tokenizer } from 'acorn';
import type { ModuleSource } from '../runtime/contract.js';
import { NOT_UTF8 } from '../source-text.js';
import { rewrite } from './rewrite.js';

/** `module` and `commonjs` are certain. The others go by the syntax, as Lifo does, whatever package.json says. */
export type Hint = 'module' | 'commonjs' | 'likely-module' | 'unknown';

type Failure = SyntaxError & { pos: number; loc: { line: number; column: number } };

const MODULE_STATEMENT = /(?:^|[;}/])\s*(?:import\s*(?:[{*'"]|\s[\w$])|export\s*(?:[{*]|\s\w))|\bimport\s*\.\s*meta\b/m;
const DYNAMIC_IMPORT = /\bimport\s*\(/;
const COMMONJS_EXPORT = /\bmodule\.exports\b|\bexports\.\w+\s*=/;
const CACHED_CHARACTERS = 32 * 1024 * 1024;

// Least recently used first. An entry counts only for the same text, so an edited file never runs stale code.
const cache = new Map<string, { text: string; source: ModuleSource }>();

function parseAs(format: 'module' | 'commonjs', id: string, text: string, hint: Hint): ModuleSource {
  const sourceType = format === 'module' ? 'module' : 'script';
  const program = parse(text, { ecmaVersion: 'latest', sourceType, allowReturnOutsideFunction: format === 'commonjs' });
  const { code, requests, awaits, isModule } = rewrite(text, program);
  if (format === 'commonjs') return { id, format, code };
  const staysModule = isModule || hint === 'module' || (hint === 'likely-module' && !COMMONJS_EXPORT.test(text));
  return staysModule ? { id, format, code, requests, awaits } : parseAs('commonjs', id, text, hint);
}

function parseEither(id: string, text: string, hint: Hint): ModuleSource {
  const failures: Failure[] = [];
  for (const format of hint === 'module' || hint === 'commonjs' ? [hint] : (['module', 'commonjs'] as const)) {
    try {
      return parseAs(format, id, text, hint);
    } catch (error) {
      if (!(error instanceof SyntaxError)) throw error;
      failures.push(error as Failure);
    }
  }
  // The reading that got further is the one that the author meant.
  const { message, loc } = failures.reduce((best, other) => (other.pos > best.pos ? other : best));
  throw new SyntaxError(`${id}:${loc.line}:${loc.column + 1}: ${message.replace(/ \(\d+:\d+\)$/, '')}`);
}

/** A byte of a legacy code page would become another character, which matters everywhere but in a comment. */
function requireUtf8(id: string, text: string): void {
  if (text.isWellFormed()) return;
  const comments: { start: number; end: number }[] = [];
  try {
    Array.from(
      tokenizer(text, {
        ecmaVersion: 'latest',
        onComment: (_block, _text, start, end) => comments.push({ start, end }),
      }),
    );
  } catch {
    // The parser reports a fault of any other kind.
  }
  for (const { index } of text.matchAll(/\p{Surrogate}/gu)) {
    if (comments.some(({ start, end }) => start <= index && index < end)) continue;
    const { line, column } = getLineInfo(text, index);
    throw new SyntaxError(`${id}:${line}:${column + 1}: ${NOT_UTF8}`);
  }
}

/** Unless `thorough`, what looks like plain CommonJS is left to the engine, which parses far faster. */
export function compileModule(id: string, original: string, hint: Hint, thorough: boolean): ModuleSource {
  const text = original.replace(/^\ufeff/, '').replace(/^#!/, '//');
  requireUtf8(id, text);
  const mayBeModule = hint !== 'commonjs' && (hint !== 'unknown' || MODULE_STATEMENT.test(text));
  if (!thorough && !mayBeModule && !DYNAMIC_IMPORT.test(text)) return { id, format: 'commonjs', code: text };

  const key = `${hint} ${id}`;
  const known = cache.get(key);
  const source = known?.text === text ? known.source : parseEither(id, text, hint);
  cache.delete(key);
  cache.set(key, { text, source });
  if (source !== known?.source) trimCache();
  return source;
}

function trimCache(): void {
  let size = 0;
  for (const { text } of cache.values()) size += text.length;
  for (const [key, { text }] of cache) {
    if (size <= CACHED_CHARACTERS) break;
    size -= text.length;
    cache.delete(key);
  }
}
