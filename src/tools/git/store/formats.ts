// The contents of git's objects: trees, commits and tags.
import { sha1 } from '@noble/hashes/legacy.js';
import { bytesToHex, hexToBytes } from '@noble/hashes/utils.js';
import { compareBytewise, concatBytes, decode, encode } from '../../../text/bytes.js';

export type ObjectType = 'blob' | 'tree' | 'commit' | 'tag';

export const NO_OBJECT = '0'.repeat(40);
export const EMPTY_TREE = '4b825dc642cb6eb9a060e54bf8d69288fbee4904';
export const EMPTY_BLOB = 'e69de29bb2d1d6434b8b29ae775ad8c2e48c5391';
export const [TREE, FILE, EXECUTABLE, SYMLINK, SUBMODULE] = [0o40000, 0o100644, 0o100755, 0o120000, 0o160000];

/** One state of a file. */
export interface Version {
  mode: number;
  oid: string;
}

/** All the files of a tree, by path. */
export type Snapshot = Map<string, Version>;

export interface TreeEntry extends Version {
  name: string;
}

export interface Person {
  name: string;
  email: string;
  /** Seconds since the epoch. */
  time: number;
  /** As `+0100`. */
  zone: string;
}

export interface CommitContent {
  tree: string;
  parents: string[];
  author: Person;
  committer: Person;
  message: string;
}

export interface Commit extends CommitContent {
  oid: string;
}

export interface Tag {
  object: string;
  type: ObjectType;
  name: string;
  tagger?: Person;
  message: string;
}

export const isRegular = (mode: number): boolean => mode === FILE || mode === EXECUTABLE;
export const sameKind = (a: Version, b: Version): boolean => a.mode >> 12 === b.mode >> 12;
export const sameVersion = (a?: Version, b?: Version): boolean => a?.oid === b?.oid && a?.mode === b?.mode;
export const formatMode = (mode = 0): string => mode.toString(8).padStart(6, '0');
export const typeOfMode = (mode: number): ObjectType =>
  mode === TREE ? 'tree' : mode === SUBMODULE ? 'commit' : 'blob';

/** The paths of all these maps, in git's order. */
export function sortedPaths(...maps: ReadonlyMap<string, unknown>[]): string[] {
  return [...new Set(maps.flatMap((map) => [...map.keys()]))].sort(compareBytewise);
}

/** The directories that hold a path, outermost first. */
export function parentsOf(path: string): string[] {
  const parents: string[] = [];
  for (let at = path.indexOf('/'); at >= 0; at = path.indexOf('/', at + 1)) parents.push(path.slice(0, at));
  return parents;
}

// From this size on the platform's SHA-1, which works off the thread, repays its cost of starting.
const LARGE_BYTES = 32 * 1024;

export async function digest(bytes: Uint8Array): Promise<Uint8Array> {
  if (bytes.length < LARGE_BYTES || !globalThis.crypto?.subtle) return sha1(bytes);
  return new Uint8Array(await crypto.subtle.digest('SHA-1', bytes as Uint8Array<ArrayBuffer>));
}

export async function hashObject(type: ObjectType, content: Uint8Array): Promise<string> {
  return bytesToHex(await digest(concatBytes([encode(`${type} ${content.length}\0`), content])));
}

export function parseTree(bytes: Uint8Array): TreeEntry[] {
  const entries: TreeEntry[] = [];
  for (let at = 0; at < bytes.length; ) {
    let mode = 0;
    while (bytes[at] > 32) mode = mode * 8 + bytes[at++] - 48;
    const end = bytes.indexOf(0, at);
    if (end < 0) throw new Error('malformed tree object');
    // Early versions of git recorded further permission bits.
    if (mode >> 12 === FILE >> 12) mode = mode & 0o100 ? EXECUTABLE : FILE;
    entries.push({
      mode,
      name: decode(bytes.subarray(at + 1, end)),
      oid: bytesToHex(bytes.subarray(end + 1, end + 21)),
    });
    at = end + 21;
  }
  return entries;
}

/** What a tree's entries are sorted by. */
export const sortKey = ({ name, mode }: TreeEntry): string => (mode === TREE ? `${name}/` : name);

export function formatTree(entries: TreeEntry[]): Uint8Array {
  const sorted = entries.toSorted((a, b) => compareBytewise(sortKey(a), sortKey(b)));
  return concatBytes(
    sorted.flatMap(({ mode, name, oid }) => [encode(`${mode.toString(8)} ${name}\0`), hexToBytes(oid)]),
  );
}

export function parsePerson(text: string): Person {
  const [, name = '', email = '', time = '0', zone = '+0000'] =
    /^(.*?) *<(.*?)>(?:.*? (\d+) ([+-]\d+))?/s.exec(text) ?? [];
  return { name, email, time: Number(time), zone };
}

export function formatPerson({ name, email, time, zone }: Person): string {
  return `${name} <${email}> ${time} ${zone}`;
}

function splitHeaders(text: string): { values: (name: string) => string[]; message: string } {
  const end = text.indexOf('\n\n');
  const lines = (end < 0 ? text : text.slice(0, end)).split('\n');
  const values = (name: string): string[] =>
    lines.filter((line) => line.startsWith(`${name} `)).map((line) => line.slice(name.length + 1));
  return { values, message: end < 0 ? '' : text.slice(end + 2) };
}

export function parseCommit(oid: string, bytes: Uint8Array): Commit {
  let { values, message } = splitHeaders(decode(bytes));
  const [encoding] = values('encoding');
  try {
    if (encoding) ({ values, message } = splitHeaders(new TextDecoder(encoding).decode(bytes)));
  } catch {
    // Git too shows the bytes as they are when it does not know the encoding.
  }
  const [author, committer] = ['author', 'committer'].map((role) => parsePerson(values(role)[0] ?? ''));
  return { oid, tree: values('tree')[0], parents: values('parent'), author, committer, message };
}

export function formatCommit({ tree, parents, author, committer, message }: CommitContent): Uint8Array {
  const headers = [
    `tree ${tree}`,
    ...parents.map((parent) => `parent ${parent}`),
    `author ${formatPerson(author)}`,
    `committer ${formatPerson(committer)}`,
  ];
  return encode(`${headers.join('\n')}\n\n${message}`);
}

export function parseTag(bytes: Uint8Array): Tag {
  const { values, message } = splitHeaders(decode(bytes));
  const [tagger] = values('tagger').map(parsePerson);
  return {
    object: values('object')[0],
    type: values('type')[0] as ObjectType,
    name: values('tag')[0],
    tagger,
    message,
  };
}

export function formatTag({ object, type, name, tagger, message }: Required<Tag>): Uint8Array {
  return encode(`object ${object}\ntype ${type}\ntag ${name}\ntagger ${formatPerson(tagger)}\n\n${message}`);
}

/** A message's first paragraph on one line, and the rest. */
export function splitMessage(message: string): { subject: string; body: string } {
  const [, first, body] = /^(?:[ \t\r]*\n)*([^]*?)(?:\n(?:[ \t\r]*(?:\n|$))+|$)([^]*)$/.exec(message) as string[];
  return {
    subject: first
      .split('\n')
      .map((line) => line.trimEnd())
      .join(' '),
    body,
  };
}

export const subjectOf = ({ message }: { message: string }): string => splitMessage(message).subject;
export const firstLine = ({ message }: { message: string }): string => message.replace(/^\n+/, '').split('\n', 1)[0];
