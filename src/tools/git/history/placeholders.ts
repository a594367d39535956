// Expands a format such as `%h %s`.
import { displayWidth } from '../../../text/width.js';
import { byteToChar } from '../../../text/bytes.js';
import { colorCode, PLAIN, RESET } from '../colors.js';
import { unsupported } from '../errors.js';
import { firstLine, splitMessage } from '../store/formats.js';
import { formatMoment } from './dates.js';
import type { CommitView, Entry } from './pretty.js';

const PLACEHOLDER =
  /%([-+ ]?)(C\([^)]*\)|C(?:red|green|blue|reset)|x[\da-fA-F]{2}|(?:<|>>?|><)\|?\([^)]*\)|w?\([^)]*\)|[acgG][a-zA-Z?]|[^])/g;
const DATE_STYLES: Record<string, string> = {
  D: 'rfc',
  r: 'relative',
  t: 'unix',
  i: 'iso',
  I: 'iso-strict',
  s: 'short',
  h: 'human',
};

function fit(text: string, rule: string): string {
  const [, align, size, cut] = /^(<|>>?|><)\((\d+) *(?:, *([lm]?trunc))?\)$/.exec(rule) ?? [];
  if (!size) throw unsupported(`the placeholder %${rule}`);
  const [width, characters] = [Number(size), [...text]];
  const spare = width - displayWidth(text.replace(/\x1b\[[\d;]*m/g, ''));
  if (spare < 0) {
    const head = cut === 'trunc' ? width - 2 : cut === 'mtrunc' ? Math.floor(width / 2) - 1 : 0;
    return cut
      ? `${characters.slice(0, head).join('')}..${characters.slice(characters.length - (width - 2 - head)).join('')}`
      : text;
  }
  const before = align === '<' ? 0 : align === '><' ? spare >> 1 : spare;
  return ' '.repeat(before) + text + ' '.repeat(spare - before);
}

function personField(view: CommitView, { commit }: Entry, [role, field]: string): string | undefined {
  const recorded = role === 'a' ? commit.author : commit.committer;
  const person = 'NEL'.includes(field) ? view.mailmap(recorded) : recorded;
  if (field === 'd' || field in DATE_STYLES)
    return formatMoment(view.repo.git, person, DATE_STYLES[field] ?? view.dateStyle);
  return { n: person.name, e: person.email, l: person.email.split('@')[0] }[field.toLowerCase()];
}

async function valueOf(view: CommitView, entry: Entry, key: string, isColored: boolean): Promise<string | undefined> {
  const { commit, parents, reflog } = entry;
  const paint = isColored ? view.paint : PLAIN;
  if (/^[ac]./.test(key)) return personField(view, entry, key);
  if (/^x../.test(key)) return byteToChar(parseInt(key.slice(1), 16));
  if (/^(G.|w?\(.+|S)$/.test(key)) throw unsupported(`the placeholder %${key}`);
  const fields: Record<string, () => string | Promise<string>> = {
    H: () => (isColored ? paint('yellow', commit.oid) : commit.oid),
    h: async () => paint('yellow', await view.short(commit.oid)),
    T: () => commit.tree,
    t: () => view.short(commit.tree),
    P: () => parents.join(' '),
    p: async () => (await Promise.all(parents.map((oid) => view.short(oid)))).join(' '),
    s: () => splitMessage(commit.message).subject,
    f: () =>
      firstLine(commit)
        .replace(/[^\w.]+/g, '-')
        .replace(/\.+/g, '.')
        .replace(/^-|[-.]+$/g, ''),
    b: () => splitMessage(commit.message).body,
    B: () => commit.message,
    d: () => view.decoration(commit.oid, paint, ' (', ')'),
    D: () => view.decoration(commit.oid, paint, '', ''),
    gd: () => reflog?.shortSelector ?? '',
    gD: () => reflog?.selector ?? '',
    gs: () => reflog?.message ?? '',
    gn: () => reflog?.who.name ?? '',
    ge: () => reflog?.who.email ?? '',
    m: () => entry.mark ?? '>',
    N: () => '',
    e: () => '',
    n: () => '\n',
    '%': () => '%',
  };
  return fields[key]?.();
}

export async function expandFormat(view: CommitView, entry: Entry, format: string): Promise<string> {
  const hasColor = view.paint !== PLAIN;
  let [text, done, isAuto] = ['', 0, false];
  let padding: string | undefined;
  for (const { 0: whole, 1: flag, 2: key, index } of format.matchAll(PLACEHOLDER)) {
    text += format.slice(done, index);
    done = index + whole.length;
    if (/^C./.test(key)) {
      const [, always, color] = /^C\(?(?:(always,)|auto,)?(.*?)\)?$/.exec(key) as string[];
      isAuto = color === 'auto' && hasColor;
      if (color === 'auto') text += isAuto && text ? RESET : '';
      else if (always || hasColor) text += colorCode(color);
    } else if (/^[<>]./.test(key)) padding = key;
    else {
      let value = (await valueOf(view, entry, key, isAuto)) ?? whole;
      if (padding) value = fit(value, padding);
      padding = undefined;
      if (flag === '-' && !value) text = text.replace(/\n+$/, '');
      text += value && (flag === '+' ? '\n' : flag === ' ' ? ' ' : '') + value;
    }
  }
  return text + format.slice(done);
}
