// Messages of commits and tags: from the options or an editor, and tidied as git tidies them.
import type { Arguments } from './arguments.js';
import { failure, fatal } from './errors.js';
import type { Session } from './session.js';
import type { Repository } from './store/repository.js';

export const SCISSORS = '# ------------------------ >8 ------------------------';

export const EDITING_HELP = `# Please enter the commit message for your changes. Lines starting
# with '#' will be ignored, and an empty message aborts the commit.
`;

/** Drops spaces at the ends of lines, and spare blank lines. */
export function tidyMessage(text: string, dropsComments = false): string {
  const lines = text.split('\n').filter((line) => !(dropsComments && line.startsWith('#')));
  const tidy = lines
    .map((line) => line.replace(/(?<![ \t\r])[ \t\r]+$/, ''))
    .join('\n')
    .replace(/\n{3,}/g, '\n\n')
    .replace(/^\n+|\n+$/g, '');
  return tidy && `${tidy}\n`;
}

export function asComment(text: string): string {
  return text.replace(/[^\n]*\n/g, (line) => (/^[\t\n]/.test(line) ? `#${line}` : `# ${line}`));
}

/** What `-m` and `-F` give, if either was used. */
export async function givenMessage(git: Session, args: Arguments): Promise<string | undefined> {
  const file = args.value('file');
  if (file !== undefined && args.has('message')) throw fatal("options '-m' and '-F' cannot be used together");
  if (file === undefined)
    return args.has('message')
      ? args
          .values('message')
          .map((part) => part.replace(/[^\n]$/, '$&\n'))
          .join('\n')
      : undefined;
  if (file !== '-' && !git.vfs.exists(git.absolute(file)))
    throw fatal(`could not read log file '${file}': No such file or directory`);
  return git.readText(file);
}

/** Adds a line such as `Signed-off-by: ...` to the block of them that ends a message. */
export function addTrailer(message: string, trailer: string): string {
  const text = message.trimEnd();
  const last = /\n\n((?:(?:[\w-]+: |\(cherry picked from commit ).*(?:\n|$))+)$/.exec(text)?.[1];
  return last?.split('\n').at(-1) === trailer ? message : `${text}\n${last ? '' : '\n'}${trailer}\n`;
}

export async function runEditor(git: Session, file: string, preferred?: string): Promise<void> {
  const { env, config, ctx } = git;
  const chosen = preferred ?? env.GIT_EDITOR ?? config.get('core.editor') ?? env.VISUAL ?? env.EDITOR;
  const advice = '\nPlease supply the message using either -m or -F option.';
  if (chosen === undefined && !(ctx.stdin.isTTY && ctx.stdout.isTTY))
    throw failure(`Terminal is dumb, but EDITOR unset${advice}`);
  const editor = chosen ?? 'nano';
  if (editor !== ':' && (await git.run(['sh', '-c', `${editor} "$@"`, editor, file])) !== 0)
    throw failure(`There was a problem with the editor '${editor}'.${advice}`);
}

/** Lets the user change a text, which is kept in the state file `name`. */
export async function editText(repo: Repository, name: string, text: string, preferred?: string): Promise<string> {
  repo.writeState(name, text);
  // An editor may stay open for long, and files that change meanwhile must not be put back.
  repo.git.journal.settle();
  await runEditor(repo.git, `${repo.gitDir}/${name}`, preferred);
  repo.forget();
  return repo.readState(name) ?? '';
}
