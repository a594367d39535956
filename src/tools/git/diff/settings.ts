// The options that diff, log, show and stash share for showing changes.
import type { Arguments } from '../arguments.js';
import { COLORED, type Paint } from '../colors.js';
import { failure, unsupported } from '../errors.js';
import type { Session } from '../session.js';
import { parseBoolean } from '../store/config.js';
import type { LineOptions } from './lines.js';

export const DIFF_OPTIONS = `p|u|patch s|no-patch U|unified=? stat=? stat-width= numstat shortstat summary raw name-only name-status
  patch-with-stat z check color=? color-words word-diff=? M|find-renames=? no-renames diff-filter= R a|text binary full-index
  abbrev=? no-prefix src-prefix= dst-prefix= relative=? w|ignore-all-space b|ignore-space-change ignore-space-at-eol
  ignore-cr-at-eol ignore-blank-lines inter-hunk-context= minimal patience histogram diff-algorithm= indent-heuristic no-ext-diff no-textconv S= G=`;

export type Format =
  'patch' | 'stat' | 'numstat' | 'shortstat' | 'summary' | 'raw' | 'name-only' | 'name-status' | 'check';

export interface DiffSettings extends LineOptions {
  args: Arguments;
  formats: Set<Format>;
  paint: Paint;
  context: number;
  /** The least similarity of a rename, if they are looked for. */
  renameThreshold: number | undefined;
  prefixes: [string, string];
  words: string | undefined;
}

const FORMATS: Format[] = [
  'patch',
  'stat',
  'numstat',
  'shortstat',
  'summary',
  'raw',
  'name-only',
  'name-status',
  'check',
];

function chooseFormats({ given }: Arguments, defaults: Format[]): Set<Format> {
  let formats: Set<Format> | undefined;
  for (const { name } of given) {
    if (name === 'no-patch') formats = new Set();
    if (/^(unified|binary|patch-with-stat)$/.test(name)) (formats ??= new Set()).add('patch');
    if (name === 'patch-with-stat') formats?.add('stat');
    if (FORMATS.includes(name as Format)) (formats ??= new Set()).add(name as Format);
  }
  const sole = (['name-only', 'name-status', 'check'] as const).find((format) => formats?.has(format));
  return sole ? new Set([sole]) : (formats ?? new Set(defaults));
}

export function whitespaceRule(args: Arguments): LineOptions['normalize'] {
  if (args.has('ignore-all-space')) return (line) => line.replace(/[ \t\r\n]+/g, '');
  if (args.has('ignore-space-change')) return (line) => line.replace(/[ \t\r\n]+/g, ' ').replace(/ $/, '');
  if (args.has('ignore-space-at-eol')) return (line) => line.trimEnd();
  return args.has('ignore-cr-at-eol') ? (line) => line.replace(/\r?\n$/, '') : undefined;
}

function renameThreshold({ config }: Session, args: Arguments): number | undefined {
  const given = args.last('find-renames', 'no-renames');
  if (given ? given.name === 'no-renames' : parseBoolean(config.get('diff.renames')) === false) return undefined;
  const text = given?.value ?? '50%';
  if (!/^[\d.]+%?$/.test(text)) throw failure('invalid argument to find-renames', 129);
  return text.endsWith('%') ? parseFloat(text) / 100 : Number(text.includes('.') ? text : `0.${text}`);
}

export function diffSettings(git: Session, args: Arguments, defaults: Format[]): DiffSettings {
  const { config } = git;
  const chosen = args.last('minimal', 'patience', 'histogram', 'diff-algorithm');
  const algorithm = (chosen?.value ?? chosen?.name ?? config.get('diff.algorithm') ?? 'myers').replace(
    'default',
    'myers',
  );
  if (!/^(myers|minimal|patience|histogram)$/.test(algorithm)) throw unsupported(`--diff-algorithm=${algorithm}`);
  const words = args.has('color-words')
    ? 'color'
    : args.has('word-diff')
      ? (args.value('word-diff') ?? 'plain')
      : 'none';
  if (!/^(color|plain|none)$/.test(words)) throw unsupported(`--word-diff=${words}`);
  const isBare = args.has('no-prefix') || config.boolean('diff.noprefix');
  const prefixes: [string, string] = [
    args.value('src-prefix') ?? (isBare ? '' : 'a/'),
    args.value('dst-prefix') ?? (isBare ? '' : 'b/'),
  ];
  return {
    args,
    formats: chooseFormats(args, defaults),
    paint: words === 'color' ? COLORED : git.painter('diff', args),
    context: args.number('unified') ?? Number(config.get('diff.context') ?? 3),
    renameThreshold: renameThreshold(git, args),
    prefixes: args.has('R') ? [prefixes[1], prefixes[0]] : prefixes,
    words: words === 'none' ? undefined : words,
    algorithm: algorithm as LineOptions['algorithm'],
    normalize: whitespaceRule(args),
    ignoresIndentation: args.flag('indent-heuristic') === false,
  };
}
