import { VFSError } from '../../../kernel/errors.js';
import { concatBytes } from '../../../text/bytes.js';
import { displayWidth } from '../../../text/width.js';
import { defineCommand } from '../../define.js';
import { UsageError } from '../../failure.js';
import type { ToolContext } from '../../tool-context.js';
import { kindOf } from '../lib/file-status.js';
import { readNames } from '../lib/name-lists.js';
import { type Identity, identify } from './identify.js';

const SAMPLE_BYTES = 1024 * 1024;
const INODES = {
  d: ['directory', 'directory'],
  p: ['fifo (named pipe)', 'fifo'],
  c: ['character special', 'chardevice'],
};

async function examine(ctx: ToolContext, path: string, follow: boolean): Promise<Identity> {
  const { vfs } = ctx;
  const kind = path === '-' ? 'f' : kindOf(follow ? vfs.stat(path) : vfs.lstat(path));
  if (kind !== 'f') {
    const [description, name] =
      kind === 'l'
        ? [`${vfs.exists(path) ? '' : 'broken '}symbolic link to ${vfs.readlink(path)}`, 'symlink']
        : INODES[kind];
    return { description, mime: `inode/${name}`, charset: 'binary' };
  }
  const input = ctx.openInput(path);
  const chunks: Uint8Array[] = [];
  let size = 0;
  for (let chunk; size < SAMPLE_BYTES && (chunk = await input.readBytes()); size += chunk.length) chunks.push(chunk);
  input.close();
  return identify(concatBytes(chunks), size < SAMPLE_BYTES);
}

function wording({ description, mime, charset }: Identity, asType: boolean, asEncoding: boolean): string {
  if (asType) return asEncoding ? `${mime}; charset=${charset}` : mime;
  return asEncoding ? charset : description;
}

export default defineCommand({
  name: 'file',
  summary: 'tell what kind of data files hold',
  usage: '[OPTION]... FILE...',
  description:
    'It knows text encodings, scripts, and common image, archive and document formats, in less detail than libmagic.',
  options: {
    brief: { short: 'b', help: 'leave out the names' },
    errors: { short: 'E', long: false, help: 'fail for a file that cannot be read' },
    filesFrom: { short: 'f', value: 'FILE', help: 'take names from the lines of FILE' },
    separator: { short: 'F', value: 'STRING', default: ':', help: 'follow each name with STRING' },
    noDereference: { short: 'h', help: 'describe symlinks themselves, which is the default' },
    mime: { short: 'i', help: 'print the MIME type and encoding' },
    mimeType: { help: 'print the MIME type' },
    mimeEncoding: { help: 'print the encoding' },
    dereference: { short: 'L', help: 'follow symlinks' },
    noPad: { short: 'N', help: 'do not line up the results' },
    print0: { short: '0', help: 'follow each name with NUL' },
    tuning: { short: 'nS', long: ['no-buffer', 'no-sandbox'], help: 'no effect' },
  },
  shortForms: { version: 'v' },
  refused: `-m --magic-file -z --uncompress -Z --uncompress-noreport -c --checking-printout -e --exclude
    --exclude-quiet --apple --extension -k --keep-going -l --list -p --preserve-date -P --parameter -r --raw
    -s --special-files -C --compile -d --debug`,
  async run(ctx, { options, operands: named }) {
    const { filesFrom } = options;
    if (named.length === 0 && filesFrom === undefined) throw new UsageError('missing operand');
    const operands = filesFrom === undefined ? named : (await readNames(ctx, filesFrom, '\n')).concat(named);
    const names = operands.map((path) => (path === '-' ? '/dev/stdin' : path));
    const widest = options.noPad ? 0 : names.reduce((most, name) => Math.max(most, displayWidth(name)), 0);
    let status = 0;
    for (const [index, path] of operands.entries()) {
      await ctx.tick();
      let result: string;
      try {
        result = wording(
          await examine(ctx, path, options.dereference),
          options.mime || options.mimeType,
          options.mime || options.mimeEncoding,
        );
      } catch (error) {
        if (!(error instanceof VFSError)) throw error;
        result = `${options.errors ? 'ERROR: cannot stat' : 'cannot open'} \`${path}' (${error.description})`;
        if (options.errors) status = 1;
      }
      const label = `${names[index]}${options.print0 ? '\0' : ''}${options.separator} ${' '.repeat(Math.max(0, widest - displayWidth(names[index])))}`;
      await ctx.stdout.send(`${options.brief ? '' : label}${result}\n`);
    }
    return status;
  },
});
