// Repositories inside the working tree. Git tracks one as a single entry, the commit that it has checked out.
import { resolve } from '../../../text/path.js';
import type { Session } from '../session.js';

export function isNestedRepository({ vfs }: Session, directory: string): boolean {
  const type = vfs.tryStat(`${directory}/.git`)?.type;
  return type === 'file' || (type === 'directory' && vfs.exists(`${directory}/.git/HEAD`));
}

export async function nestedHead(git: Session, directory: string): Promise<string | undefined> {
  const read = async (path: string): Promise<string | undefined> => {
    await git.vfs.whenLoaded(path);
    return git.readOptional(path)?.trim();
  };
  const gitDir = resolve(directory, (await read(`${directory}/.git`))?.replace(/^gitdir: /, '') ?? '.git');
  const head = await read(`${gitDir}/HEAD`);
  if (!head?.startsWith('ref: ')) return head;
  const name = head.slice('ref: '.length);
  const packed = (await read(`${gitDir}/packed-refs`))?.split('\n').find((line) => line.slice(41) === name);
  return (await read(`${gitDir}/${name}`)) ?? packed?.slice(0, 40);
}
