import type { RegexOptions, Searcher } from '../../../text/regex/index.js';
import { compilePatternList } from '../../../text/regex/pattern-list.js';
import { CommandError } from '../../failure.js';
import { choose, lastGiven } from '../../options.js';
import type { ToolContext } from '../../tool-context.js';
import { type Coding, codingOf, isByteLocale } from '../lib/byte-locale.js';
import type { GrepArguments } from './options.js';

const SYNTAXES = {
  basicRegexp: 'basic',
  extendedRegexp: 'extended',
  fixedStrings: 'fixed',
  perlRegexp: 'perl',
} as const;

/** Terminal attributes, by their names in GREP_COLORS. */
export type Palette = Record<'ms' | 'mc' | 'fn' | 'ln' | 'bn' | 'se', string>;

export interface Settings {
  readonly options: GrepArguments['options'];
  readonly regex: Searcher;
  readonly report: 'lines' | 'quiet' | 'count' | 'filesWithMatches' | 'filesWithoutMatch';
  readonly delimiter: string;
  readonly maxCount: number;
  readonly before: number;
  readonly after: number;
  /** The line between groups, when context is asked for. */
  readonly separator: string | undefined;
  readonly binaryFiles: string;
  readonly coding: Coding;
  readonly palette: Palette | undefined;
}

function contextLength(text = '0'): number {
  if (!/^\+?\d+$/.test(text)) throw new CommandError(`${text}: invalid context length argument`);
  return Number(text);
}

function maxCountOf(text = '-1'): number {
  if (!/^[-+]?\d+$/.test(text)) throw new CommandError('invalid max count');
  return Number(text) < 0 ? Infinity : Number(text);
}

function paletteOf({ env, stdout }: ToolContext, when = 'never'): Palette | undefined {
  const word = choose(when, ['always', 'yes', 'force', 'never', 'no', 'none', 'auto', 'tty', 'if-tty'], '--color');
  if (word.startsWith('n') || (/auto|tty/.test(word) && (!stdout.isTTY || env.TERM === 'dumb'))) return undefined;
  const match = env.GREP_COLOR || '01;31';
  const palette: Palette = { ms: match, mc: match, fn: '35', ln: '32', bn: '32', se: '36' };
  for (const [, key, value] of (env.GREP_COLORS ?? '').matchAll(/\b(m[tsc]|[flb]n|se)=([\d;]*)/g)) {
    if (key === 'mt') palette.ms = palette.mc = value;
    else palette[key as keyof Palette] = value;
  }
  return palette;
}

function binaryFilesOf({ options, given }: GrepArguments): string {
  const last = lastGiven(given, 'text', 'skipBinary', 'binaryFiles');
  const type = last === 'text' ? 'text' : last === 'skipBinary' ? 'without-match' : (options.binaryFiles ?? 'binary');
  if (!['binary', 'text', 'without-match'].includes(type)) throw new CommandError('unknown binary-files type');
  return type;
}

export function* settingsOf(
  ctx: ToolContext,
  parsed: GrepArguments,
  patterns: string[],
  usualSyntax: RegexOptions['syntax'],
): Generator<void, Settings> {
  const { options, given } = parsed;
  const syntaxes = Object.entries(SYNTAXES).filter(([name]) => options[name as keyof typeof SYNTAXES]);
  if (syntaxes.length > 1) throw new CommandError('conflicting matchers specified');
  const hasContext = lastGiven(given, 'context', 'beforeContext', 'afterContext') !== undefined;
  const listing = lastGiven(given, 'filesWithMatches', 'filesWithoutMatch');
  const bytes = isByteLocale(ctx.env);
  const coding = codingOf(bytes);
  const binaryFiles = binaryFilesOf(parsed);
  return {
    options,
    regex: yield* compilePatternList(
      patterns.map(coding.fromText),
      {
        bytes,
        syntax: syntaxes[0]?.[1] ?? usualSyntax,
        ignoreCase: lastGiven(given, 'ignoreCase', 'noIgnoreCase') === 'ignoreCase',
        whole: options.lineRegexp ? 'line' : options.wordRegexp ? 'word' : undefined,
        withinLines: !options.nullData,
        wholeCharacters: !bytes && binaryFiles === 'text',
        lenient: true,
      },
      (size) => ctx.memory.take(size),
    ),
    report: options.quiet ? 'quiet' : (listing ?? (options.count ? 'count' : 'lines')),
    delimiter: options.nullData ? '\0' : '\n',
    maxCount: maxCountOf(options.maxCount),
    before: contextLength(options.beforeContext ?? options.context),
    after: contextLength(options.afterContext ?? options.context),
    separator: hasContext && !options.noGroupSeparator ? coding.fromText(options.groupSeparator) : undefined,
    binaryFiles,
    coding,
    palette: paletteOf(ctx, options.color),
  };
}
