// The language of ~/.inputrc and of the arguments of `bind`.
import { describeError, VFSError } from '../../kernel/errors.js';
import { BuiltinError } from '../errors.js';
import { tildeDirectory } from '../expand/tilde.js';
import { readWholeFile } from '../interp/whole-file.js';
import { readScalar } from '../state/read.js';
import { setOption } from '../state/settings.js';
import type { Shell } from '../state/shell.js';
import { decodeScript, UnreadableScript } from '../syntax/script-text.js';
import { type Binding, command, FUNCTIONS, keysIn, macro } from './keymap.js';

const MAX_INCLUDES = 8;
const ESCAPES: Readonly<Record<string, string>> = {
  a: '\x07',
  b: '\b',
  d: '\x7f',
  e: '\x1b',
  f: '\f',
  n: '\n',
  r: '\r',
  t: '\t',
  v: '\v',
};
const KEY_NAMES: Readonly<Record<string, string>> = {
  del: '\x7f',
  esc: '\x1b',
  escape: '\x1b',
  lfd: '\n',
  newline: '\n',
  ret: '\r',
  return: '\r',
  rubout: '\x7f',
  space: ' ',
  spc: ' ',
  tab: '\t',
};

/** The settings that have an effect. Any other is kept, for `bind -v`. */
export const SETTINGS: Readonly<Record<string, string>> = {
  'completion-ignore-case': 'off',
  'editing-mode': 'emacs',
  keymap: 'emacs',
  'show-all-if-ambiguous': 'off',
};

const control = (char: string): string => (char === '?' ? '\x7f' : String.fromCharCode(char.charCodeAt(0) & 31));

export function unescapeKeys(text: string): string {
  return text.replace(
    /\\C-\\M-(.)|\\C-\\?(.)|\\(M-|[0-7]{1,3}|x[\da-f]{1,2}|.)/gis,
    (_, both?: string, held?: string, code = '') => {
      if (both ?? held) return (both ? '\x1b' : '') + control(both ?? held ?? '');
      const escape = code as string;
      if (escape === 'M-') return '\x1b';
      if (!/^([0-7]|x.)/.test(escape)) return ESCAPES[escape] ?? escape;
      return String.fromCharCode(escape[0] === 'x' ? Number.parseInt(escape.slice(1), 16) : Number.parseInt(escape, 8));
    },
  );
}

export function escapeKeys(sequence: string): string {
  return sequence.replace(/[\0-\x1f\x7f"\\]/g, (char) => {
    if (char === '"' || char === '\\') return `\\${char}`;
    return char === '\x1b' ? '\\e' : `\\C-${String.fromCharCode(char.charCodeAt(0) ^ 64).toLowerCase()}`;
  });
}

/** A key in words, such as `Control-o` or `Meta-Rubout`. */
function namedKey(name: string): string {
  const last = /(?:^|-)([^-]+|-)$/.exec(name)?.[1] ?? '';
  const char = KEY_NAMES[last.toLowerCase()] ?? last;
  return (/\b(m|meta)-/i.test(name) ? '\x1b' : '') + (/\b(c|ctrl|control)-/i.test(name) ? control(char) : char);
}

/** The name under which the editor looks a sequence up. It knows single keys, with Ctrl, Alt or Ctrl-X before them. */
export function keyName(sequence: string): string | undefined {
  const keys = keysIn(sequence);
  const hasOtherModifier = /^\x1b\[\d*;(?![359]\D)/.test(sequence);
  return keys.length === 1 && !hasOtherModifier ? (keys[0].text ?? keys[0].name) : undefined;
}

export function setBinding(shell: Shell, binding: Binding): void {
  const { bindings, variables = new Map() } = shell.keymap ?? {};
  const name = keyName(binding.sequence);
  if (name === undefined || name === 'C-c')
    throw new BuiltinError(`"${escapeKeys(binding.sequence)}": this key sequence cannot be bound`);
  shell.keymap = { bindings: new Map(bindings).set(name, binding), variables };
}

function setVariable(shell: Shell, name: string, given: string): void {
  const { bindings = new Map(), variables } = shell.keymap ?? {};
  const isSwitch = SETTINGS[name] === 'off';
  const value = isSwitch ? (/^(on|1|)$/i.test(given) ? 'on' : 'off') : given;
  if (name === 'editing-mode') setOption(shell, value === 'vi' ? 'vi' : 'emacs', true);
  shell.keymap = { bindings, variables: new Map(variables).set(name, value) };
}

/** Acts on one setting or binding. With `runsCommand`, what follows the colon is a command of the shell. */
export function applyLine(shell: Shell, line: string, runsCommand = false): void {
  const setting = /^\s*set\s+(\S+)\s*(\S*)/i.exec(line);
  if (setting) return setVariable(shell, setting[1].toLowerCase(), setting[2]);
  const [, quotedKeys, name, target] = /^\s*(?:"((?:\\.|[^"\\])+)"|([^\s:"]+))\s*:\s*(.*)$/s.exec(line) ?? [];
  if (target === undefined) throw new BuiltinError(`${line.trim()}: no key sequence and colon`);
  // There is no vi mode, so its keys can never be pressed.
  if (shell.keymap?.variables.get('keymap')?.startsWith('vi')) return;
  const sequence = quotedKeys === undefined ? namedKey(name) : unescapeKeys(quotedKeys);
  const quoted = /^(["'])((?:\\.|(?!\1)[^\\])*)\1/s.exec(target)?.[2];
  if (runsCommand) {
    const text = quoted ?? target;
    return setBinding(shell, { sequence, kind: 'command', text, press: command(text) });
  }
  if (quoted !== undefined) {
    const text = unescapeKeys(quoted);
    return setBinding(shell, { sequence, kind: 'macro', text, press: macro(text) });
  }
  const text = target.split(/\s/, 1)[0].toLowerCase();
  const press = FUNCTIONS.get(text);
  if (!press) throw new BuiltinError(`\`${text}': unknown function name`);
  setBinding(shell, { sequence, kind: 'function', text, press });
}

function holds(shell: Shell, condition: string): boolean {
  const [, name, operator, value] = /^([\w-]+)\s*(?:([=!<>]=?)\s*(\S+))?/.exec(condition) ?? [];
  if (operator === undefined) return name?.toLowerCase() === 'bash';
  if (name === 'term') return [readScalar(shell, 'TERM'), readScalar(shell, 'TERM')?.split('-')[0]].includes(value);
  if (name === 'version') {
    const difference = 8.2 - Number(value);
    return difference === 0
      ? /^[=<>]?=$/.test(operator)
      : operator[0] === '!' || operator[0] === (difference > 0 ? '>' : '<');
  }
  const setting = name === 'mode' ? 'editing-mode' : name;
  return ((shell.keymap?.variables.get(setting) ?? SETTINGS[setting]) === value) === (operator !== '!=');
}

/** Reads an init file. A line that cannot be followed is reported, and the rest still count. */
export async function applyFile(shell: Shell, written: string, depth = 0): Promise<void> {
  const path = written.replace(/^~(?=\/)/, () => tildeDirectory(shell, '') ?? '~');
  // As in readline, an included file need not exist: most init files begin by including /etc/inputrc.
  if (depth > MAX_INCLUDES || (depth > 0 && !shell.process.vfs.exists(path))) return;
  let text: string;
  try {
    text = decodeScript(await readWholeFile(shell, path));
  } catch (error) {
    if (!(error instanceof VFSError || error instanceof UnreadableScript)) throw error;
    throw new BuiltinError(`${path}: cannot read: ${describeError(error)}`);
  }
  const conditions: boolean[] = [];
  for (const [index, line] of text.split('\n').entries()) {
    const [, directive, rest] = /^\s*\$(\w+)\s*(.*?)\s*$/.exec(line) ?? [];
    try {
      if (directive === 'if') conditions.push(holds(shell, rest));
      else if (directive === 'else') conditions.push(!conditions.pop());
      else if (directive === 'endif') conditions.pop();
      else if (conditions.includes(false) || /^\s*(#|$)/.test(line)) continue;
      else if (directive === 'include') await applyFile(shell, rest, depth + 1);
      else applyLine(shell, line);
    } catch (error) {
      if (!(error instanceof BuiltinError)) throw error;
      shell.process.warn(`${path}: line ${index + 1}: ${error.message}\n`);
    }
  }
  if (depth === 0) setVariable(shell, 'keymap', SETTINGS.keymap);
}
