// Turns ls's many overlapping options into one choice for each matter.
import { compareMtimes, type Stat } from '../../../kernel/vfs/types.js';
import { compareBytewise } from '../../../text/bytes.js';
import { compileGlob } from '../../../text/glob.js';
import { displayWidth } from '../../../text/width.js';
import { lastGiven, type ParsedArguments } from '../../options.js';
import { requireCount } from '../../sizes.js';
import { compareVersions } from '../../text/sort/version-order.js';
import type { ToolContext } from '../../tool-context.js';
import { chosenUnit, defaultUnit, type SizeUnit, unitFromEnvironment } from '../lib/block-size.js';
import { formatFileTime, listedTimeFormat, type TimeField } from '../lib/file-status.js';
import { createPainter, indicatorOf, type Painter } from '../lib/name-colors.js';
import { hideControls, QUOTERS, styleFromEnvironment } from '../lib/quoting-styles.js';
import { TIME_FIELDS, timeStyleFormat } from '../lib/time-styles.js';
import type { LS_OPTIONS } from './options.js';

export interface Listed {
  name: string;
  path: string;
  stat: Stat;
  /** Its status could not be read, so only the type in `stat` is shown. */
  unknown?: boolean;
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
  blockUnit: SizeUnit;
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

const INDICATORS: Record<string, (stat: Stat) => string> = {
  none: () => '',
  slash: (stat) => (stat.type === 'directory' ? '/' : ''),
  'file-type': (stat) => indicatorOf(stat).replace('*', ''),
  classify: indicatorOf,
};

/** The formats for old and for recent times. */
function timeFormats(style: string): (string | undefined)[] {
  const formats = timeStyleFormat(style, { iso: '%F \n%m-%d %R', locale: '' });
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

function layoutOf(parsed: Parsed, isTTY: boolean): string {
  const longForms = { long: 'long', longNoOwner: 'long', longNoGroup: 'long', numericUidGid: 'long', fullTime: 'long' };
  const layouts = { ...longForms, vertical: 'vertical', across: 'across', commas: 'commas', format: '' };
  const layout =
    pick(parsed, layouts)?.replace('verbose', 'long').replace('horizontal', 'across') ??
    (isTTY ? 'vertical' : 'single-column');
  return layout !== 'long' && pick(parsed, { ...layouts, single: 'one', zero: 'one' }) === 'one'
    ? 'single-column'
    : layout;
}

function quotingOf(
  { env, stdout }: ToolContext,
  parsed: Parsed,
  layout: string,
): Pick<Settings, 'quote' | 'alignsQuotes'> {
  const style =
    pick(parsed, { escape: 'escape', literal: 'literal', zero: 'literal', quoteName: 'c', quotingStyle: '' }) ??
    styleFromEnvironment(env) ??
    (stdout.isTTY ? 'shell-escape' : 'literal');
  const controls = lastGiven(parsed.given, 'hideControlChars', 'showControlChars');
  const hidesControls = style === 'literal' && (controls ? controls === 'hideControlChars' : stdout.isTTY);
  return {
    quote: hidesControls ? hideControls : QUOTERS[style],
    alignsQuotes: (style === 'shell' || style === 'shell-escape') && layout !== 'single-column' && layout !== 'commas',
  };
}

function timesAndOrderOf(
  { env }: ToolContext,
  parsed: Parsed,
  layout: string,
): Pick<Settings, 'formatTime' | 'compare'> {
  const time = pick(parsed, { changeTime: 'ctime', accessTime: 'atime', time: '' });
  const field = TIME_FIELDS[time ?? 'mtime'];
  const style = pick(parsed, { fullTime: 'full-iso', timeStyle: '' }) ?? (env.TIME_STYLE || 'locale');
  const [old, recent] = layout === 'long' ? timeFormats(style) : [];
  const order = pick(parsed, {
    bySize: 'size',
    byTime: 'time',
    unsorted: 'none',
    plain: 'none',
    byVersion: 'version',
    byExtension: 'extension',
    sort: '',
  });
  return {
    formatTime: (stat) => formatFileTime(listedTimeFormat(stat[field], old, recent), stat, field, env.TZ),
    compare: comparison(order ?? (time && layout !== 'long' ? 'time' : 'name'), field),
  };
}

function visibilityOf(parsed: Parsed): Pick<Settings, 'dots' | 'isShown'> {
  const { options } = parsed;
  const dots = pick(parsed, { all: 'all', plain: 'all', almostAll: 'almost' });
  const ignored = [...options.ignore, ...(dots ? [] : options.hide), ...(options.ignoreBackups ? ['*~', '.*~'] : [])];
  // A wildcard does not match a leading dot.
  const isIgnored = (name: string): boolean =>
    ignored.some((pattern) => (name[0] !== '.' || pattern[0] === '.') && compileGlob(pattern).test(name));
  return { dots, isShown: (name) => (!!dots || name[0] !== '.') && !isIgnored(name) };
}

export function settingsOf(ctx: ToolContext, parsed: Parsed): Settings {
  const { env, stdout } = ctx;
  const { options, given } = parsed;
  const isOn = (when = ''): boolean =>
    ['always', 'yes', 'force'].includes(when) || (/auto|tty/.test(when) && stdout.isTTY);
  const layout = layoutOf(parsed, stdout.isTTY);
  const classify = isOn(options.classify) ? 'classify' : 'none';
  const marks = pick(parsed, { slash: 'slash', fileType: 'file-type', classify, indicatorStyle: '' }) ?? 'none';
  const unit = chosenUnit(given) ?? unitFromEnvironment(env, 'LS_BLOCK_SIZE');
  const paint = isOn(options.color) ? createPainter(env.LS_COLORS) : undefined;
  const describesLinks =
    !options.dereferenceCommandLineSymlinkToDir && (options.directory || layout === 'long' || marks === 'classify');

  return {
    options,
    layout,
    width:
      options.width === undefined
        ? (stdout.columns ?? (Number(env.COLUMNS) || 80))
        : requireCount(options.width, 'line width') || Infinity,
    tabSize: paint ? 0 : requireCount(options.tabsize ?? '8', 'tab size'),
    unit,
    blockUnit: unit ?? defaultUnit(options.kibibytes ? {} : env),
    paint,
    followsOperands:
      options.dereference || options.dereferenceCommandLine ? 'all' : describesLinks ? 'none' : 'directories',
    indicator: INDICATORS[marks],
    ...visibilityOf(parsed),
    ...quotingOf(ctx, parsed, layout),
    ...timesAndOrderOf(ctx, parsed, layout),
  };
}
