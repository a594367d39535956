import { bytesOfText, bytesOfTexts } from '../../kernel/memory.js';
import type { Shell } from './shell.js';

/** A variable with its entry in the table, less its name and value. */
export const VARIABLE_BYTES = 128;

/** What a shell holds, for `limits.memoryBytes`. It leaves out what it shares with a shell in `counted`. */
export function weighShell(shell: Shell, counted: Set<object>): number {
  let bytes = 0;
  const isNew = (part: object): boolean => !counted.has(part) && Boolean(counted.add(part));
  for (const [name, top] of shell.variables.bindings()) {
    for (let variable = top; variable; variable = variable.shadowed) {
      // Noting each of very many small variables would take longer than a time slice, so they count in every subshell.
      const { value = '' } = variable;
      const weight = typeof value === 'string' ? 2 * value.length : value.bytes;
      if (weight < VARIABLE_BYTES || isNew(variable)) bytes += VARIABLE_BYTES + 2 * name.length + weight;
    }
  }
  const lists = [shell.unshifted, shell.history];
  for (let { call } = shell; call && isNew(call); call = call.caller) lists.push(call.args);
  for (const list of lists) if (isNew(list)) bytes += bytesOfTexts(list);
  for (const definition of shell.functions.values()) if (isNew(definition)) bytes += definition.bytes ?? 0;
  for (const text of shell.aliases.values()) bytes += bytesOfText(text);
  for (const text of shell.traps.values()) bytes += bytesOfText(text);
  const { ledger } = shell.process;
  // A cleanup keeps its words as well as the label that is made of them.
  if (isNew(ledger)) for (const { label } of ledger.pending) bytes += 2 * bytesOfText(label);
  return bytes;
}
