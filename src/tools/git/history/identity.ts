// Who makes a commit, and the names that `.mailmap` gives people.
import { GitError } from '../errors.js';
import type { Person } from '../store/formats.js';
import type { Repository } from '../store/repository.js';
import { localMoment, parseMoment } from './dates.js';

const HOW_TO_SET = `
*** Please tell me who you are.

Run

  git config --global user.email "you@example.com"
  git config --global user.name "Your Name"

to set your account's default identity.
Omit --global to set the identity only in this repository.
`;

const tidy = (text: string): string => text.replace(/^[\0- .,:;<>"\\']+|[\0- .,:;<>"\\']+$|[<>\n]/g, '');

/** Unless `isRequired`, the user's login stands in for settings that are missing. */
export function identity({ git, config }: Repository, role: 'author' | 'committer', isRequired = true): Person {
  const variable = (field: string): string | undefined => git.env[`GIT_${role}_${field}`.toUpperCase()];
  const setting = (field: string): string | undefined =>
    variable(field) ?? config.get(`${role}.${field}`) ?? config.get(`user.${field}`);
  const login = git.env.USER ?? 'user';
  const [name, email, date] = [tidy(setting('name') ?? login), setting('email') ?? git.env.EMAIL, variable('date')];
  if (isRequired && (email === undefined || !name)) {
    const reason = name
      ? `unable to auto-detect email address (got '${login}@localhost.(none)')`
      : `empty ident name (for <${email}>) not allowed`;
    throw new GitError(
      `${role === 'author' ? 'Author' : 'Committer'} identity unknown\n${HOW_TO_SET}\nfatal: ${reason}`,
      128,
    );
  }
  return { name, email: tidy(email ?? `${login}@localhost`), ...(date ? parseMoment(git, date) : localMoment(git)) };
}

export const nameAndEmail = ({ name, email }: Person): string => `${name} <${email}>`;

export function readMailmap({ git, root }: Repository): (person: Person) => Person {
  const lines = (root && git.readOptional(`${root}/.mailmap`))?.matchAll(
    /^(?!#)([^<\n]*)<([^>\n]*)>(?:([^<\n]*)<([^>\n]*)>)?/gm,
  );
  const rules = Array.from(lines ?? [], ([, name, email, oldName = '', oldEmail]) => ({
    proper: { ...(name.trim() && { name: name.trim() }), ...(oldEmail !== undefined && { email }) },
    name: oldName.trim().toLowerCase(),
    email: (oldEmail ?? email).toLowerCase(),
  }));
  return (person) => {
    const same = rules.filter(({ email }) => email === person.email.toLowerCase());
    const exact = same.findLast(({ name }) => name === person.name.toLowerCase());
    return Object.assign(
      { ...person },
      ...(exact ? [exact] : same.filter(({ name }) => !name)).map(({ proper }) => proper),
    ) as Person;
  };
}
