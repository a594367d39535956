// Turns ls's many overlapping options into one choice for each matter.
import { compareMtimes, type Stat } from '../../../kernel/vfs/types.js';
import { compareBytewise } from '../../../text/bytes.js';
import { compileGlob } from '../../../text/glob.js';
import { escapeUnprintable, hasUnprintable, quoteName, quoteNameIfNeeded } from '../../../text/quote.js';
import { displayWidth } from '../../../text/width.js';
import { choose, lastGiven, type ParsedArguments } from '../../options.js';
import { requireCount } from '../../sizes.js';
import { compareVersions } from '../../text/sort/orders.js';
import type { ToolContext } from '../../tool-context.js';
import { chosenUnit, type SizeUnit } from '../block-size.js';
import { formatFileTime, listedTimeFormat, type TimeField } from '../file-status.js';
import { createPainter, indicatorOf, type Painter } from '../name-colors.js';
import { type LS_OPTIONS, QUOTING_STYLES } from './options.js';

export interface Listed {
  name: string;
  path: string;
  stat: Stat;
}

type Parsed = ParsedArguments<typeof LS_OPTIONS>;
type Choices = Partial<Record<keyof typeof LS_OPTIONS, string>>;

export interface Settings {
  options: Parsed['options'];
  layout: string;
  width: number;
  /** 0 pads with spaces alone. */
  tabSize: number;
  unit: SizeUnit | undefined;
  paint: Painter | undefined;
  /** Names with no quotes are moved right, to line up with those that have them. */
  alignsQuotes: boolean;
  dots: string | undefined;
  followsOperands: 'all' | 'directories' | 'none';
  isShown: (name: string) => boolean;
  quote: (name: string) => string;
  indicator: (stat: Stat) => string;
  formatTime: (stat: Stat) => string;
  compare: ((left: Listed, right: Listed) => number) | undefined;
}

/** What the last of these options stands for. An empty string stands for the option's own argument. */
function pick({ given }: Parsed, choices: Choices): string | undefined {
  const last = given.findLast(({ name }) => name in choices);
  return last && (choices[last.name] || last.value);
}

const needsQuotes = (name: string): boolean => {
  const bare = name.replaceAll(':', '_');
  return quoteNameIfNeeded(bare) !== bare;
};
const hideControls = (name: string): string =>
  hasUnprintable(name) ? Array.from(name, (char) => (hasUnprintable(char) ? '?' : char)).join('') : name;

const QUOTERS: Record<string, (name: string) => string> = {
  literal: (name) => name,
  shell: (name) => (needsQuotes(name) ? quoteName(hideControls(name)) : name),
  'shell-always': (name) => quoteName(hideControls(name)),
  'shell-escape': (name) => (needsQuotes(name) ? quoteName(name) : name),
  'shell-escape-always': quoteName,
  c: (name) => `"${escapeUnprintable(name.replace(/["\\]/g, '\\$&'))}"`,
  escape: (name) => escapeUnprintable(name.replace(/[ \\]/g, '\\$&')),
};

const INDICATORS: Record<string, (stat: Stat) => string> = {
  none: () => '',
  slash: (stat) => (stat.type === 'directory' ? '/' : ''),
  'file-type': (stat) => indicatorOf(stat).replace('*', ''),
  classify: indicatorOf,
};

const TIME_FIELDS: Record<string, TimeField> = {
  atime: 'atime',
  access: 'atime',
  use: 'atime',
  ctime: 'ctime',
  status: 'ctime',
  birth: 'birthtime',
  creation: 'birthtime',
};

const TIME_STYLES = { 'full-iso': '%F %T.%N %z', 'long-iso': '%F %R', iso: '%F \n%m-%d %R', locale: '' };

/** The formats for old and for recent times. */
function timeFormats(style: string): (string | undefined)[] {
  const names = Object.keys(TIME_STYLES) as (keyof typeof TIME_STYLES)[];
  const formats =
    style[0] === '+' ? style.slice(1) : TIME_STYLES[choose(style.replace(/^posix-/, ''), names, 'time style')];
  const [old, recent = old] = formats.split('\n');
  return formats === '' && style !== '+' ? [] : [old, recent];
}

function comparison(order: string, field: TimeField): Settings['compare'] {
  const extension = ({ name }: Listed): string => (name.includes('.') ? name.slice(name.lastIndexOf('.')) : '');
  const orders: Record<string, Settings['compare']> = {
    size: (left, right) => right.stat.size - left.stat.size,
    time: (left, right) =>
      field === 'mtime' ? compareMtimes(right.stat, left.stat) : right.stat[field] - left.stat[field],
    version: (left, right) => compareVersions(left.name, right.name),
    extension: (left, right) => compareBytewise(extension(left), extension(right)),
    width: (left, right) => displayWidth(left.name) - displayWidth(right.name),
  };
  const first = orders[order];
  return order === 'none' ? undefined : (left, right) => first?.(left, right) || compareBytewise(left.name, right.name);
}

export function settingsOf({ env, stdout }: ToolContext, parsed: Parsed): Settings {
  const { options, given } = parsed;
  const isOn = (when: string | undefined): boolean =>
    ['always', 'yes', 'force'].includes(when ?? '') || (/auto|tty/.test(when ?? '') && stdout.isTTY);
  const longForms = { long: 'long', longNoOwner: 'long', longNoGroup: 'long', numericUidGid: 'long', fullTime: 'long' };
  const layouts = { ...longForms, vertical: 'vertical', across: 'across', commas: 'commas', format: '' };
  let layout =
    pick(parsed, layouts)?.replace('verbose', 'long').replace('horizontal', 'across') ??
    (stdout.isTTY ? 'vertical' : 'single-column');
  if (layout !== 'long' && pick(parsed, { ...layouts, single: 'one', zero: 'one' }) === 'one') layout = 'single-column';

  const fromEnvironment = QUOTING_STYLES.find((style) => style === env.QUOTING_STYLE);
  const quoting =
    pick(parsed, { escape: 'escape', literal: 'literal', zero: 'literal', quoteName: 'c', quotingStyle: '' }) ??
    fromEnvironment ??
    (stdout.isTTY ? 'shell-escape' : 'literal');
  const controls = lastGiven(given, 'hideControlChars', 'showControlChars');
  const hidesControls = quoting === 'literal' && (controls ? controls === 'hideControlChars' : stdout.isTTY);
  const marks =
    pick(parsed, {
      slash: 'slash',
      fileType: 'file-type',
      classify: isOn(options.classify) ? 'classify' : 'none',
      indicatorStyle: '',
    }) ?? 'none';

  const time = pick(parsed, { changeTime: 'ctime', accessTime: 'atime', time: '' });
  const field = TIME_FIELDS[time ?? ''] ?? 'mtime';
  const [old, recent] =
    layout === 'long'
      ? timeFormats(pick(parsed, { fullTime: 'full-iso', timeStyle: '' }) ?? (env.TIME_STYLE || 'locale'))
      : [];
  const order = pick(parsed, {
    bySize: 'size',
    byTime: 'time',
    unsorted: 'none',
    plain: 'none',
    byVersion: 'version',
    byExtension: 'extension',
    sort: '',
  });

  const dots = pick(parsed, { all: 'all', plain: 'all', almostAll: 'almost' });
  const ignored = [...options.ignore, ...(dots ? [] : options.hide), ...(options.ignoreBackups ? ['*~', '.*~'] : [])];
  // A wildcard does not match a leading dot.
  const isIgnored = (name: string): boolean =>
    ignored.some((pattern) => (name[0] !== '.' || pattern[0] === '.') && compileGlob(pattern).test(name));
  const paint = isOn(options.color) ? createPainter(env.LS_COLORS) : undefined;
  const describesLinks = options.directory || layout === 'long' || marks === 'classify';

  return {
    options,
    layout,
    width:
      options.width === undefined
        ? (stdout.columns ?? (Number(env.COLUMNS) || 80))
        : requireCount(options.width, 'line width') || Infinity,
    tabSize: paint ? 0 : requireCount(options.tabsize ?? '8', 'tab size'),
    unit: chosenUnit(given),
    paint,
    alignsQuotes:
      (quoting === 'shell' || quoting === 'shell-escape') && layout !== 'single-column' && layout !== 'commas',
    dots,
    followsOperands:
      options.dereference || options.dereferenceCommandLine ? 'all' : describesLinks ? 'none' : 'directories',
    isShown: (name) => (!!dots || name[0] !== '.') && !isIgnored(name),
    quote: hidesControls ? hideControls : QUOTERS[quoting],
    indicator: INDICATORS[marks],
    formatTime: (stat) => formatFileTime(listedTimeFormat(stat[field], old, recent), stat, field, env.TZ),
    compare: comparison(order ?? (time && layout !== 'long' ? 'time' : 'name'), field),
  };
}
