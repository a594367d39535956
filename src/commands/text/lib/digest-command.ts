import { bytesToHex } from '@noble/hashes/utils.js';
import type { Input } from '../../../kernel/io/input.js';
import { hasCode } from '../../../kernel/errors.js';
import { nodeModule } from '../../../kernel/node-module.js';
import { quoteNameIfNeeded } from '../../../text/quote.js';
import { defineCommand } from '../../define.js';
import type { DefinedCommand } from '../../spec.js';
import { UsageError } from '../../failure.js';
import { eachInput } from '../../inputs.js';
import { longNames, type OptionValues } from '../../options.js';
import type { ToolContext } from '../../tool-context.js';

interface Digest {
  update(bytes: Uint8Array): unknown;
  digest(): Uint8Array;
}

export interface Algorithm {
  /** As in `SHA256 (name) = ...`. */
  tag: string;
  hash: { outputLen: number; create(): Digest };
}

export const DIGEST_OPTIONS = {
  binary: { short: 'b', help: 'mark each name with *' },
  check: { short: 'c', help: 'read sums from the FILEs and verify them' },
  tag: { help: 'print sums in the BSD form' },
  text: { short: 't', help: 'mark each name with a space, as by default' },
  zero: { short: 'z', help: 'end lines with NUL, and do not escape names' },
  ignoreMissing: { help: 'with -c, pass over files that do not exist' },
  quiet: { help: 'with -c, do not print OK' },
  status: { help: 'with -c, print no results' },
  strict: { help: 'with -c, fail on lines in the wrong form' },
  warn: { short: 'w', help: 'with -c, report lines in the wrong form' },
} as const;

type DigestOptions = OptionValues<typeof DIGEST_OPTIONS>;

const ESCAPES: Record<string, string> = { '\\': '\\\\', '\n': '\\n', '\r': '\\r' };
const UNESCAPES: Record<string, string> = { '\\': '\\', n: '\n', r: '\r' };
const escapeName = (name: string): string => name.replace(/[\\\n\r]/g, (char) => ESCAPES[char]);

/** Node's hashes are several times as fast, once the milliseconds that loading them takes have been paid. */
const WORTH_LOADING_BYTES = 32 * 1024;
let nodeCrypto: Partial<{ createHash(name: string): Digest }> | undefined;

function startDigest({ tag, hash }: Algorithm, firstBytes: number): Digest {
  if (firstBytes >= WORTH_LOADING_BYTES) nodeCrypto ??= nodeModule('node:crypto');
  try {
    // Of BLAKE2b's lengths, Node has only the longest.
    if (!tag.includes('-')) return nodeCrypto?.createHash?.(tag === 'BLAKE2b' ? 'BLAKE2b512' : tag) ?? hash.create();
  } catch {
    // A Node in FIPS mode refuses MD5.
  }
  return hash.create();
}

async function digestOf(input: Input, algorithm: Algorithm): Promise<string> {
  let chunk = await input.readBytes();
  const state = startDigest(algorithm, chunk?.length ?? 0);
  for (; chunk; chunk = await input.readBytes()) state.update(chunk);
  return bytesToHex(state.digest());
}

function parseSumLine(
  line: string,
  algorithms: Algorithm[],
): { algorithm: Algorithm; sum: string; path: string } | undefined {
  const match =
    /^\s*(?<escaped>\\?)(?<tag>[\w-]+) ?\((?<name>.*)\) ?= ?(?<sum>[\da-f]+)$/is.exec(line) ??
    /^\s*(?<escaped>\\?)(?<sum>[\da-f]+)[ \t][ *]?(?<name>.+)$/is.exec(line);
  if (!match?.groups) return undefined;
  const { escaped, tag, name, sum } = match.groups;
  const algorithm = algorithms.find(
    (known) => known.hash.outputLen * 2 === sum.length && (tag ?? known.tag) === known.tag,
  );
  const path = escaped ? name.replace(/\\([\\nr])/g, (_, char: string) => UNESCAPES[char]) : name;
  return algorithm && { algorithm, sum: sum.toLowerCase(), path };
}

async function verify(
  ctx: ToolContext,
  list: Input,
  listName: string,
  algorithms: Algorithm[],
  options: DigestOptions,
): Promise<number> {
  const counts = { lines: 0, wellFormed: 0, malformed: 0, unreadable: 0, mismatched: 0, matched: 0 };
  for (let line; (line = await list.read()) !== null; ) {
    counts.lines++;
    if (/^(#|\r?\n)/.test(line)) continue;
    const entry = parseSumLine(line.replace(/\r?\n$/, ''), algorithms);
    counts[entry ? 'wellFormed' : 'malformed']++;
    if (!entry) {
      if (options.warn)
        ctx.warn(`${listName}: ${counts.lines}: improperly formatted ${algorithms[0].tag} checksum line`);
      continue;
    }
    let outcome: 'matched' | 'mismatched' | 'unreadable' = 'unreadable';
    let input;
    try {
      input = ctx.openInput(entry.path);
      outcome = (await digestOf(input, entry.algorithm)) === entry.sum ? 'matched' : 'mismatched';
    } catch (error) {
      if (options.ignoreMissing && hasCode(error, 'ENOENT')) continue;
      ctx.report(quoteNameIfNeeded(entry.path), error);
    } finally {
      input?.close();
    }
    counts[outcome]++;
    if (options.status || (options.quiet && outcome === 'matched')) continue;
    const verdict = { matched: 'OK', mismatched: 'FAILED', unreadable: 'FAILED open or read' }[outcome];
    ctx.stdout.write(`${entry.path.includes('\n') ? `\\${escapeName(entry.path)}` : entry.path}: ${verdict}\n`);
  }
  if (counts.wellFormed === 0) {
    ctx.warn(`${listName}: no properly formatted checksum lines found`);
    return 1;
  }
  const mention = (count: number, one: string, many: string, problem: string): void => {
    if (count > 0 && !options.status) ctx.warn(`WARNING: ${count} ${count === 1 ? one : many} ${problem}`);
  };
  mention(counts.malformed, 'line is', 'lines are', 'improperly formatted');
  mention(counts.unreadable, 'listed file', 'listed files', 'could not be read');
  mention(counts.mismatched, 'computed checksum', 'computed checksums', 'did NOT match');
  if (options.ignoreMissing && counts.matched === 0 && !options.status) ctx.warn(`${listName}: no file was verified`);
  return Number(
    counts.matched === 0 || counts.mismatched + counts.unreadable > 0 || (options.strict && counts.malformed > 0),
  );
}

/** Prints sums by the first of `algorithms`, or verifies sums by any of them. */
export function runDigest(
  ctx: ToolContext,
  algorithms: Algorithm[],
  options: DigestOptions,
  operands: string[],
): Promise<number> {
  if (options.check) {
    const nameOf = (path: string): string => quoteNameIfNeeded(path === '-' ? 'standard input' : path);
    return eachInput(ctx, operands, (list, path) => verify(ctx, list, nameOf(path), algorithms, options));
  }
  const misplaced = (['ignoreMissing', 'status', 'warn', 'quiet', 'strict'] as const).find((name) => options[name]);
  if (misplaced) {
    throw new UsageError(
      `the --${longNames(misplaced, DIGEST_OPTIONS[misplaced])[0]} option is meaningful only when verifying checksums`,
    );
  }
  return eachInput(ctx, operands, async (input, path) => {
    const sum = await digestOf(input, algorithms[0]);
    const name = options.zero ? path : escapeName(path);
    const line = options.tag
      ? `${algorithms[0].tag} (${name}) = ${sum}`
      : `${sum} ${options.binary ? '*' : ' '}${name}`;
    ctx.stdout.write(`${name === path ? '' : '\\'}${line}${options.zero ? '\0' : '\n'}`);
  });
}

export function defineDigestCommand(algorithm: Algorithm): DefinedCommand {
  return defineCommand({
    name: `${algorithm.tag.toLowerCase()}sum`,
    summary: `print or verify ${algorithm.tag} checksums`,
    usage: '[OPTION]... [FILE]...',
    options: DIGEST_OPTIONS,
    run: (ctx, { options, operands }) => runDigest(ctx, [algorithm], options, operands),
  });
}
