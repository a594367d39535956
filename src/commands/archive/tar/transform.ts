import { compileRegex, nextCharacter } from '../../../text/regex/index.js';
import { CommandError } from '../../failure.js';

const SUBSTITUTION = /s([^\\])((?:\\.|(?!\1)[^\\])*)\1((?:\\.|(?!\1)[^\\])*)\1([gix]*)(?:;|$)/gy;

function substitution([, delimiter, pattern, replacement, flags]: string[]): (name: string) => string {
  const syntax = flags.includes('x') ? 'extended' : 'basic';
  const regex = compileRegex(pattern.replaceAll(`\\${delimiter}`, delimiter), {
    syntax,
    ignoreCase: flags.includes('i'),
  });
  if (/\\[ULulE]/.test(replacement)) throw new CommandError('changing case in a transform is not supported');
  return (name) => {
    let renamed = '';
    let copied = 0;
    for (let from = 0; from <= name.length; ) {
      const match = regex.exec(name, from);
      if (!match) break;
      const expand = (_: string, escaped = '0'): string =>
        /\d/.test(escaped) ? (match.group(Number(escaped)) ?? '') : escaped;
      renamed += name.slice(copied, match.start) + replacement.replace(/\\(.)|&/g, expand);
      copied = match.end;
      from = !flags.includes('g') ? Infinity : match.end > match.start ? match.end : nextCharacter(name, match.end);
    }
    return renamed + name.slice(copied);
  };
}

/** The renaming that `--transform` expressions describe. */
export function compileTransforms(expressions: readonly string[]): (name: string) => string {
  const steps = expressions.flatMap((expression) => {
    const matches = [...expression.matchAll(SUBSTITUTION)];
    if (matches.map(([whole]) => whole).join('') !== expression) throw new CommandError('Invalid transform expression');
    return matches.map(substitution);
  });
  return (name) => steps.reduce((renamed, step) => step(renamed), name);
}
