import type { Command } from '../kernel/process/command.js';
import type { OptionHint } from '../kernel/kernel.js';
import { specOf } from './spec.js';
import { longNames } from './options.js';

/** Every spelling of every option that a command declares. */
export function optionHints(command: Command | undefined): OptionHint[] {
  const spec = specOf(command);
  if (!spec) return [];
  return Object.entries({ help: { help: 'show this help' }, ...spec.options } as NonNullable<
    typeof spec.options
  >).flatMap(([key, option]) => {
    const { help, choices, short = '', valueOnLongOnly } = option;
    const takesValue = option.value !== undefined && option.implied === undefined;
    return [
      ...Array.from(short, (letter) => ({ name: `-${letter}`, takesValue: takesValue && !valueOnLongOnly })),
      ...longNames(key, option).map((long) => ({ name: `--${long}${takesValue ? '=' : ''}`, takesValue })),
    ].map((spelling) => ({ ...spelling, help, choices }));
  });
}
