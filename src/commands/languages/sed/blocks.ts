// Most scripts treat each line on its own: they substitute, translate, delete or print. Such a script is run on a whole
// block of lines at once, one command after another, which spares making a string for each line.
import type { Limits } from '../../../kernel/limits.js';
import type { Regex } from '../../../text/regex/index.js';
import type { Instruction, Script } from './script.js';

/** Takes and gives lines that each end in a newline. It gives `undefined` if they must go one at a time after all. */
export type BlockEdit = (block: string) => string | undefined;

function keepLines(regex: Regex, matching: boolean): BlockEdit {
  return (block) => {
    const find = regex.scanner(block);
    let kept = '';
    let at = 0;
    for (let hit; at < block.length && (hit = find(at)) >= 0 && hit < block.length; ) {
      const start = hit === at ? at : block.lastIndexOf('\n', hit - 1) + 1;
      const end = block.indexOf('\n', hit) + 1;
      kept += matching ? block.slice(start, end) : block.slice(at, start);
      at = end;
    }
    return matching ? kept : kept + block.slice(at);
  };
}

/** `prints` is for the last command under -n, which must print: what it does not print is dropped. */
function editsOf(
  { name, from, to, negated, substitution, translation }: Instruction,
  { withinLines }: Script,
  limits: Limits,
  { isLast, prints }: { isLast: boolean; prints: boolean },
): BlockEdit[] | undefined {
  const pattern = from?.kind === 'match' && !to ? from.pattern : undefined;
  if (pattern && !pattern.backtracks && name === (prints ? 'p' : 'd')) {
    return [keepLines(withinLines(pattern), prints !== negated)];
  }
  if (from || negated) return undefined;
  if (translation) return prints || translation.hasNewline ? undefined : [translation.apply];
  if (!substitution?.pattern || substitution.pattern.backtracks) return undefined;
  const { replacement, occurrence, global, print, execute, file } = substitution;
  if (occurrence > 1 || print !== prints || execute || file !== undefined) return undefined;
  // The next command would take what follows a new newline for a line of its own.
  if (!isLast && replacement.hasNewline) return undefined;
  const regex = withinLines(substitution.pattern);
  const substitute: BlockEdit = (block) => replacement.tryOnLines(block, regex, global, limits);
  return prints ? [keepLines(regex, true), substitute] : [substitute];
}

const isOnLast = ({ from, to }: Instruction): boolean => from?.kind === 'last' && !to;

/**
 * Whether the command at `index` only gathers lines until the last, as in `:a; N; $!ba` and `H; $!d`. It may then take
 * all the lines at hand in one step.
 */
export function gathersLines(instructions: readonly Instruction[], index: number, quiet: boolean): boolean {
  const { name, from, negated } = instructions[index];
  const next = instructions.at(index + 1);
  const beforeLast = next && isOnLast(next) && next.negated ? next : undefined;
  if (from || negated) return false;
  if (name === 'N') return beforeLast?.name === 'b' && beforeLast.number === index;
  if (name !== 'H' || index > 0) return false;
  if (beforeLast?.name === 'd') return true;
  const restWaitsForLast =
    !next || (isOnLast(next) && !next.negated && (next.name === '{' ? next.number : 2) === instructions.length);
  return quiet && restWaitsForLast;
}

/** What the script prints for a block, if it is a script of that kind. */
export function planBlockEdit(script: Script, quiet: boolean, limits: Limits): BlockEdit | undefined {
  const { instructions } = script;
  if (instructions.length === 0) return undefined;
  const edits: BlockEdit[] = [];
  for (const [index, instruction] of instructions.entries()) {
    const isLast = index === instructions.length - 1;
    const more = editsOf(instruction, script, limits, { isLast, prints: quiet && isLast });
    if (!more) return undefined;
    edits.push(...more);
  }
  return (block) => edits.reduce((text: string | undefined, edit) => text && edit(text), block);
}
