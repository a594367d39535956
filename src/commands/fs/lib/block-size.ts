// The unit in which ls, du and df print sizes.
import { CommandError } from '../../failure.js';
import { humanSize, parseSize } from '../../sizes.js';

export interface SizeUnit {
  /** Absent for the human-readable forms. */
  bytes?: number;
  format(bytes: number): string;
}

export const SIZE_OPTIONS = {
  blockSize: { short: 'B', value: 'SIZE', help: 'print sizes in units of SIZE, such as 512, K or MB' },
  humanReadable: { short: 'h', help: 'print sizes like 1.5K and 230M' },
  si: { help: 'like -h, in powers of 1000' },
} as const;

export function sizeUnit(text: string): SizeUnit {
  if (text === 'human-readable' || text === 'si')
    return { format: (bytes) => humanSize(bytes, text === 'si' ? 1000 : 1024) };
  // A leading quote asks for the locale's thousands separator, and C has none.
  const unit = parseSize(text.replace(/^'/, ''));
  if (!unit) throw new CommandError(`invalid --block-size argument '${text}'`);
  const suffix = /^'?\d/.test(text)
    ? ''
    : text === 'KB' || text === 'kB'
      ? 'kB'
      : text[0].toUpperCase() + text.slice(1);
  return { bytes: unit, format: (bytes) => `${Math.ceil(bytes / unit)}${suffix}` };
}

/** The unit that the tool's own variable, such as DU_BLOCK_SIZE, or a general one asks for. */
export function unitFromEnvironment(env: Record<string, string>, variable: string): SizeUnit | undefined {
  const text = env[variable] ?? env.BLOCK_SIZE;
  return text && (parseSize(text) || /^(human-readable|si)$/.test(text)) ? sizeUnit(text) : undefined;
}

/** The unit of blocks when nothing chooses one. */
export function defaultUnit(env: Record<string, string>): SizeUnit {
  return unitFromEnvironment(env, 'BLOCKSIZE') ?? sizeUnit(env.POSIXLY_CORRECT === undefined ? '1024' : '512');
}

const FIXED_UNITS: Record<string, string> = {
  humanReadable: 'human-readable',
  si: 'si',
  kilobytes: '1024',
  megabytes: '1048576',
  bytes: '1',
};

/** The unit that the last of the size options chose, if there is one. */
export function chosenUnit(given: readonly { name: string; value?: string }[]): SizeUnit | undefined {
  const last = given.findLast(({ name }) => name === 'blockSize' || name in FIXED_UNITS);
  return last && sizeUnit(last.value ?? FIXED_UNITS[last.name]);
}
