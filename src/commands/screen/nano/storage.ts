import { LimitError } from '../../../kernel/limits.js';
import { WRITE } from '../../../kernel/vfs/types.js';
import { dirname } from '../../../text/path.js';
import { CommandError } from '../../failure.js';
import { replaceFile } from '../../replace-file.js';
import type { ToolContext } from '../../tool-context.js';

/** What a file has that the editor does not show, and puts back when it saves. */
export interface Format {
  /** Every line ends in CRLF. Where only some do, their returns stay in the text. */
  dos: boolean;
  byteOrderMark: boolean;
  lacksFinalNewline: boolean;
}

export function parseFile(content: string): { text: string; format: Format } {
  const dos = content.includes('\r\n') && !/(?<!\r)\n/.test(content);
  const byteOrderMark = content.startsWith('\ufeff');
  const text = (dos ? content.replaceAll('\r\n', '\n') : content).slice(Number(byteOrderMark));
  return { text, format: { dos, byteOrderMark, lacksFinalNewline: text !== '' && !text.endsWith('\n') } };
}

export function formatFile(text: string, { dos, byteOrderMark, lacksFinalNewline }: Format): string {
  const ended = text === '' || text.endsWith('\n') || lacksFinalNewline ? text : `${text}\n`;
  return (byteOrderMark ? '\ufeff' : '') + (dos ? ended.replaceAll('\n', '\r\n') : ended);
}

export function readFile({ vfs, limits }: ToolContext, path: string): string {
  const { type, special, size } = vfs.stat(path);
  if (type !== 'file' || special) throw new CommandError(`"${path}" is ${special ? 'not a file' : 'a directory'}`);
  if (size > limits.stringLength) throw new LimitError(limits, 'stringLength');
  return vfs.readFileString(path);
}

/** Replaces the file whole or not at all, except where that would part it from its other names or its owner. */
export async function saveFile(ctx: ToolContext, path: string, content: string): Promise<void> {
  const { vfs, process } = ctx;
  const target = vfs.canonicalPath(path);
  const stat = vfs.tryStat(target);
  const isReplaceable = vfs.permits(target, WRITE) && vfs.permits(dirname(target), WRITE);
  if (stat && (!isReplaceable || stat.nlink > 1 || stat.uid !== process.uid)) return vfs.writeFile(target, content);
  await replaceFile(ctx, target, (output) => output.send(content));
}

/** Puts unsaved work beside its file, under a name that is free, and says where. */
export function rescue(ctx: ToolContext, path: string | undefined, content: string): void {
  const first = `${path ?? `nano.${ctx.pid}`}.save`;
  let name = first;
  for (let attempt = 1; ctx.vfs.tryLstat(name); attempt++) name = `${first}.${attempt}`;
  ctx.vfs.writeFile(name, content, { mode: 0o600 });
  ctx.stderr.write(`Buffer written to ${name}\n`);
}
