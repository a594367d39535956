import { escapeUnprintable } from '../../../text/quote.js';
import { defineCommand } from '../../define.js';
import { spreadLists } from './pattern-lists.js';
import { infoRow, infoTotals } from './listings.js';
import { archivesNamed, BAD_USAGE, NO_MATCH, openZip, SELECTION_OPTIONS, selectMembers } from './selection.js';

export default defineCommand({
  name: 'zipinfo',
  summary: 'list a zip archive as ls -l would',
  usage: '[OPTION]... ARCHIVE [PATTERN]... [-x PATTERN...]',
  options: {
    names: { short: '12', long: false, help: 'list only the names' },
    short: { short: 's', long: false, help: 'list modes, sizes and times, which is the default' },
    long: { short: 'l', long: false, help: 'list the compressed sizes too' },
    header: { short: 'h', long: false, help: "print the archive's name and size" },
    totals: { short: 't', long: false, help: 'print the totals' },
    ...SELECTION_OPTIONS,
  },
  rewrite: (args) => spreadLists(args, ['-x']),
  operands: { min: 1 },
  failureStatus: BAD_USAGE,
  refused: '-z',
  async run(ctx, { options, operands: [named, ...patterns] }) {
    const { names, short, long, header, totals } = options;
    const hasRows = names || short || long || patterns.length > 0 || !(header || totals);
    const isFramed = hasRows && !names && patterns.length + options.exclude.length === 0;
    let status = 0;
    for (const path of archivesNamed(ctx, named)) {
      const zip = await openZip(ctx, path);
      const { members, cautions } = selectMembers(zip.members, patterns, options);
      if (header || isFramed)
        ctx.stdout.write(
          `Archive:  ${path}\nZip file size: ${zip.bytes} bytes, number of entries: ${zip.members.length}\n`,
        );
      const rows = members.map((member) =>
        names ? escapeUnprintable(member.name) : infoRow(member, ctx.env.TZ, long),
      );
      if (hasRows) await ctx.stdout.writeAll(rows, '\n');
      if (totals || isFramed) ctx.stdout.write(`${infoTotals(members)}\n`);
      ctx.stderr.write(cautions);
      if (cautions) status = NO_MATCH;
    }
    return status;
  },
});
