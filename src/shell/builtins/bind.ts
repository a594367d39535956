import { applyFile, applyLine, escapeKeys, keyName, setBinding, SETTINGS, unescapeKeys } from '../editor/inputrc.js';
import { type Binding, FUNCTIONS, USUAL_KEYS } from '../editor/keymap.js';
import { BuiltinError } from '../errors.js';
import type { Shell } from '../state/shell.js';
import { type Builtin, eachOperand, parseFlags, printLines } from './builtin.js';

const NAMES = [...FUNCTIONS.keys()].sort();
const quoted = (sequence: string): string => `"${escapeKeys(sequence)}"`;

function bindingsOf({ keymap }: Shell, kind: Binding['kind']): Binding[] {
  return [...(keymap?.bindings.values() ?? [])].filter((binding) => binding.kind === kind);
}

function sequencesOf(shell: Shell, name: string): string[] {
  if (!FUNCTIONS.has(name)) throw new BuiltinError(`\`${name}': unknown function name`);
  const usual = (USUAL_KEYS[name] ?? []).filter((sequence) => !shell.keymap?.bindings.has(keyName(sequence) ?? ''));
  return [
    ...usual,
    ...bindingsOf(shell, 'function').flatMap(({ text, sequence }) => (text === name ? [sequence] : [])),
  ];
}

function describeKeys(shell: Shell, name: string, phrase: string): string {
  const keys = sequencesOf(shell, name).map(quoted).join(', ');
  return keys ? `${name} can be ${phrase} ${keys}.` : `${name} is not bound to any keys.`;
}

function settingsOf({ keymap }: Shell): [string, string][] {
  return [...new Map([...Object.entries(SETTINGS), ...(keymap?.variables ?? [])])].sort(([a], [b]) => (a < b ? -1 : 1));
}

const LISTINGS: Readonly<Record<string, (shell: Shell) => string[]>> = {
  l: () => NAMES,
  p: (shell) =>
    NAMES.flatMap((name) => {
      const lines = sequencesOf(shell, name).map((sequence) => `${quoted(sequence)}: ${name}`);
      return lines.length > 0 ? lines : [`# ${name} (not bound)`];
    }),
  P: (shell) => NAMES.map((name) => describeKeys(shell, name, 'found on')),
  s: (shell) => bindingsOf(shell, 'macro').map(({ sequence, text }) => `${quoted(sequence)}: ${quoted(text)}`),
  S: (shell) =>
    bindingsOf(shell, 'macro').map(({ sequence, text }) => `${escapeKeys(sequence)} outputs ${escapeKeys(text)}`),
  v: (shell) => settingsOf(shell).map(([name, value]) => `set ${name} ${value}`),
  V: (shell) => settingsOf(shell).map(([name, value]) => `${name} is set to \`${value}'`),
  X: (shell) => bindingsOf(shell, 'command').map(({ sequence, text }) => `${quoted(sequence)}: "${text}"`),
};

export const bind: Builtin = async (shell, args) => {
  const { flags, operands } = parseFlags(args, 'lpPsSvVXf:m:q:r:u:x:');
  const {
    f: file,
    m: keymap = 'emacs',
    q: asked,
    r: removed,
    u: unbound,
    x: command,
  } = Object.fromEntries(flags) as Record<string, string | undefined>;
  // There is no vi mode, so its keymaps are empty and stay so.
  if (/^vi(-(move|command|insert))?$/.test(keymap)) return 0;
  if (keymap !== 'emacs' && keymap !== 'emacs-standard') throw new BuiltinError(`\`${keymap}': invalid keymap name`);
  const lines = Object.keys(LISTINGS).flatMap((letter) => (flags.has(letter) ? LISTINGS[letter](shell) : []));
  if (file !== undefined) await applyFile(shell, file);
  if (asked !== undefined) lines.push(describeKeys(shell, asked, 'invoked via'));
  const freed = [
    ...(unbound === undefined ? [] : sequencesOf(shell, unbound)),
    ...(removed === undefined ? [] : [unescapeKeys(removed)]),
  ];
  for (const sequence of freed) setBinding(shell, { sequence, kind: 'nothing', text: '', press: () => undefined });
  if (command !== undefined) applyLine(shell, command, true);
  const status = await eachOperand(shell, 'bind', operands, (line) => applyLine(shell, line));
  return printLines(shell, lines, status || Number(asked !== undefined && sequencesOf(shell, asked).length === 0));
};
