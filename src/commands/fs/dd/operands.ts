import { CommandError, UsageError } from '../../failure.js';
import { parseSize } from '../../sizes.js';

// These ask for things of a disk, and a filesystem in memory has them anyway.
const DISK_FLAGS = 'direct dsync sync nocache noatime nonblock noctty binary text';
const WORD_LISTS: Record<string, [what: string, words: string]> = {
  conv: ['conversion', 'block unblock lcase ucase swab sync notrunc nocreat excl noerror fsync fdatasync sparse'],
  iflag: ['input flag', `fullblock count_bytes skip_bytes ${DISK_FLAGS}`],
  oflag: ['output flag', `append seek_bytes ${DISK_FLAGS}`],
  status: ['status level', 'none noxfer progress'],
};
const CONFLICTS = [
  ['block', 'unblock'],
  ['lcase', 'ucase'],
  ['excl', 'nocreat'],
];

export interface Transfer {
  source: string | undefined;
  destination: string | undefined;
  inSize: number;
  outSize: number;
  /** The length of a record for `block` and `unblock`, or 0. */
  recordSize: number;
  /** `skip` and `seek` are in bytes. */
  skip: number;
  seek: number;
  maxBlocks: number;
  maxBytes: number;
  /** Whether a key such as `bs`, or a word of a list such as `conv=sync`, was given. */
  has: (setting: string) => boolean;
}

function parseAmount(text: string, min = 0): number {
  const factorOf = (factor: string): number =>
    (parseSize(factor.replace(/(?<=\d)[cwB]$/, '')) ?? Number.NaN) * (factor.endsWith('w') ? 2 : 1);
  const amount = text.split('x').reduce((product, factor) => product * factorOf(factor), 1);
  if (!(amount >= min)) throw new CommandError(`invalid number: ‘${text}’`);
  return amount;
}

/** Each `key=value`, and each word of a list as `key=word` with an empty value. */
function readSettings(operands: string[]): Map<string, string> {
  const settings = new Map<string, string>();
  for (const operand of operands) {
    const [, key, value = ''] =
      /^(if|of|[ioc]?bs|count|skip|[io]?seek|conv|[io]flag|status)=(.*)$/s.exec(operand) ?? [];
    if (!key) throw new UsageError(`unrecognized operand ‘${operand}’`);
    settings.set(key.replace('iseek', 'skip').replace('oseek', 'seek'), value);
    for (const word of key in WORD_LISTS ? value.split(',') : []) {
      const [what, words] = WORD_LISTS[key];
      if (!words.split(' ').includes(word)) throw new UsageError(`invalid ${what}: ‘${word}’`);
      settings.set(`${key}=${word}`, '');
    }
  }
  return settings;
}

export function parseTransfer(operands: string[]): Transfer {
  const settings = readSettings(operands);
  const has = (setting: string): boolean => settings.has(setting);
  const conflict = CONFLICTS.find((words) => words.every((word) => has(`conv=${word}`)));
  if (conflict) throw new CommandError(`cannot combine ${conflict.join(' and ')}`);
  const amount = (key: string, min = 0): number | undefined =>
    has(key) ? parseAmount(settings.get(key) ?? '', min) : undefined;
  const isBytes = (key: string, flag: string): boolean =>
    has(`${flag}=${key}_bytes`) || !!settings.get(key)?.endsWith('B');
  const [inSize, outSize] = ['ibs', 'obs'].map((key) => amount('bs', 1) ?? amount(key, 1) ?? 512);
  const count = amount('count') ?? Infinity;
  return {
    source: settings.get('if'),
    destination: settings.get('of'),
    inSize,
    outSize,
    recordSize: amount('cbs', 1) ?? 0,
    skip: (amount('skip') ?? 0) * (isBytes('skip', 'iflag') ? 1 : inSize),
    seek: (amount('seek') ?? 0) * (isBytes('seek', 'oflag') ? 1 : outSize),
    maxBlocks: isBytes('count', 'iflag') ? Infinity : count,
    maxBytes: isBytes('count', 'iflag') ? count : Infinity,
    has,
  };
}
