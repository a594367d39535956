import { defineCommand } from '../../define.js';
import { specOf } from '../../spec.js';
import { UsageError } from '../../failure.js';
import { longNames, OptionParser, type OptionSpec } from '../../options.js';
import grep from '../../text/grep/index.js';

// A file that cannot be expanded is an error whatever grep found, unless grep just stopped reading.
const PIPELINE = `/usr/bin/gzip -cdfq -- "$1" | /usr/bin/grep --label="$1" "\${@:2}"
set -- "\${PIPESTATUS[@]}"
case $1 in 0 | 2 | 141) exit "$2" ;; *) exit 2 ;; esac`;

function spell(name: string, spec: OptionSpec, value: string | undefined): string[] {
  const [long] = longNames(name, spec);
  if (long) return [value === undefined ? `--${long}` : `--${long}=${value}`];
  return [`-${spec.short?.[0]}`, ...(value === undefined ? [] : [value])];
}

export default defineCommand({
  name: 'zgrep',
  summary: 'search files that may be compressed with gzip',
  usage: '[OPTION]... PATTERN [FILE]...',
  description: "The options are grep's, but for those that search directories.",
  optionsAt: 'none',
  failureStatus: 2,
  async run(ctx, { operands: args }) {
    const { options: specs = {}, rewrite } = specOf(grep) ?? {};
    const { operands, given } = new OptionParser(specs).parse(rewrite?.(args) ?? args);
    const words = given.flatMap(({ name, value }) => spell(name, specs[name], value));
    const refused = words.find((word) => /^--((dereference-)?recursive|directories|include|exclude)/.test(word));
    if (refused) throw new UsageError(`${refused}: option not supported`);
    if (!words.some((word) => /^--(regexp|file)=/.test(word))) {
      if (operands.length === 0) throw new UsageError('missing pattern');
      words.push(`--regexp=${operands.shift()}`);
    }
    if (operands.length > 1) words.unshift('--with-filename');
    const statuses: number[] = [];
    for (const path of operands.length > 0 ? operands : ['-']) {
      await ctx.tick();

      statuses.push(await ctx.exec(['/bin/bash', '-c', PIPELINE, 'zgrep', path, ...words]));
    }
    return statuses.find((status) => status > 1) ?? (statuses.includes(0) ? 0 : 1);
  },
});
