import type { CommandSpec } from './spec.js';
import { longNames, type OptionSpec } from './options.js';

const HELP_COLUMN = 28;

/** As in `-s, --separator=STRING`. */
export function optionSynopsis(key: string, spec: OptionSpec): string {
  const longs = longNames(key, spec).map((name) => `--${name}`);
  const names = [...Array.from(spec.short ?? '', (letter) => `-${letter}`), ...longs].join(', ');
  if (spec.value === undefined) return names;
  if (spec.implied !== undefined) return `${names}[${longs.length > 0 ? '=' : ''}${spec.value}]`;
  return `${names}${longs.length > 0 ? '=' : ' '}${spec.value}`;
}

export function usageLines({ name, usage = '' }: CommandSpec): string[] {
  return [usage].flat().map((form) => `${name} ${form}`.trimEnd());
}

export function formatHelp(spec: CommandSpec): string {
  const usage = usageLines(spec).map((line, index) => `${index === 0 ? 'Usage:' : '  or: '} ${line}`);
  const options = Object.entries(spec.options ?? {}).map(([key, option]) => {
    const synopsis = `${option.short ? '  ' : '      '}${optionSynopsis(key, option)}`;
    const gap = synopsis.length + 2 > HELP_COLUMN ? `\n${' '.repeat(HELP_COLUMN)}` : '';
    return `${synopsis.padEnd(HELP_COLUMN)}${gap}${option.help}`.replace(/ +\n/, '\n');
  });
  const summary = `${spec.summary[0].toUpperCase()}${spec.summary.slice(1)}.`;
  const sections = [[...usage, summary].join('\n'), options.join('\n'), spec.description?.trim()];
  return `${sections.filter(Boolean).join('\n\n')}\n`;
}
