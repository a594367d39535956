// Git's "smart" protocol over HTTP, in its first version, which every server speaks.
import { byteLength, concatBytes, decode, encode } from '../../../text/bytes.js';
import { fatal, unsupported } from '../errors.js';
import { newestFirst } from '../history/ancestry.js';
import { peelTo } from '../history/revisions.js';
import type { Session } from '../session.js';
import { NO_OBJECT } from '../store/formats.js';
import type { Repository } from '../store/repository.js';
import { HttpClient } from './http-client.js';
import { buildPack, missingObjects, recordShallow } from './pack.js';
import type { Transport } from './transport.js';

const FLUSH = '0000';
const [DATA, PROGRESS, FAILURE] = [1, 2, 3];
// One round of negotiation offers this many recent commits. With more unshared ones the pack is merely larger.
const MOST_HAVES = 1024;

const packet = (text: string): string => (byteLength(text) + 4).toString(16).padStart(4, '0') + text;

function* packetsOf(bytes: Uint8Array): Generator<Uint8Array> {
  for (let at = 0; at < bytes.length; ) {
    const length = parseInt(decode(bytes.subarray(at, at + 4)), 16);
    if (!(at + length <= bytes.length) || length < 0) throw fatal('the remote end hung up unexpectedly');
    if (length > 4) yield bytes.subarray(at + 4, at + length);
    at += Math.max(4, length);
  }
}

/** A server's words, without anything that could drive the terminal. */
const harmless = (text: string): string => text.replace(/[\0-\x08\x0b-\x1f\x7f-\x9f]/g, '');

/** Separates an answer's plain lines from its data, and shows its messages. */
function readAnswer(git: Session, bytes: Uint8Array): { lines: string[]; data: Uint8Array } {
  const [lines, data, notes] = [[] as string[], [] as Uint8Array[], [] as Uint8Array[]];
  for (const each of packetsOf(bytes)) {
    if (each[0] === DATA) data.push(each.subarray(1));
    else if (each[0] === PROGRESS) notes.push(each.subarray(1));
    else if (each[0] === FAILURE) throw fatal(`remote error: ${harmless(decode(each.subarray(1)).trimEnd())}`);
    else lines.push(decode(each).replace(/\n$/, ''));
  }
  for (const note of decode(concatBytes(notes)).match(/[^\r\n]+/g) ?? []) git.tell(`remote: ${harmless(note)}`);
  const error = lines.find((line) => line.startsWith('ERR '));
  if (error) throw fatal(`remote error: ${harmless(error.slice(4))}`);
  return { lines, data: concatBytes(data) };
}

async function offeredCommits(repo: Repository, advertised: Iterable<string>): Promise<Set<string>> {
  const commitsOf = async (oids: Iterable<string>): Promise<string[]> =>
    (await Promise.all([...oids].map((oid) => peelTo(repo, oid, 'commit')))).filter((oid) => oid !== undefined);
  const tips = await commitsOf(repo.refs.list().values());
  const recent: string[] = [];
  for await (const { oid } of newestFirst(repo.objects, tips)) if (recent.push(oid) === MOST_HAVES) break;
  return new Set([...recent, ...(await commitsOf(advertised))]);
}

export async function connectByHttp(
  git: Session,
  local: () => Repository,
  address: string,
  toPush: boolean,
): Promise<Transport> {
  const client = new HttpClient(git, address);
  const service = toPush ? 'git-receive-pack' : 'git-upload-pack';
  const greeting = await client.request(`/info/refs?service=${service}`);
  if (!decode(greeting.subarray(4, 64)).startsWith(`# service=${service}`)) {
    throw fatal(`${client.url} does not answer as a git server; the "dumb" protocol of plain files is not supported`);
  }
  const { lines } = readAnswer(git, greeting);
  const abilities =
    lines
      .find((line) => line.includes('\0'))
      ?.split('\0')[1]
      .split(' ') ?? [];
  if (abilities.includes('object-format=sha256')) throw unsupported('a SHA-256 repository');
  if (!toPush && lines.some((line) => line.startsWith('shallow ')))
    throw unsupported('fetching from a shallow repository');
  const listed = lines
    .map((line) => /^([\da-f]{40}) ((?:HEAD|refs\/)[^\0- \x7f]*)/.exec(line))
    .filter((match) => match !== null);
  const refs = new Map(listed.map(([, oid, name]) => [name, oid]));
  const agreed = (...wanted: string[]): string => wanted.filter((ability) => abilities.includes(ability)).join(' ');
  const post = async (body: Uint8Array): Promise<ReturnType<typeof readAnswer>> => {
    const headers = { 'Content-Type': `application/x-${service}-request`, Accept: `application/x-${service}-result` };
    return readAnswer(git, await client.request(`/${service}`, headers, body));
  };
  return {
    url: client.url,
    refs,
    headTarget: abilities.find((ability) => ability.startsWith('symref=HEAD:'))?.slice('symref=HEAD:'.length),
    async fetch(wants, depth) {
      const repo = local();
      const options = agreed('multi_ack_detailed', 'side-band-64k', 'ofs-delta', 'include-tag', 'no-progress');
      if (!options.includes('side-band-64k')) throw unsupported('a server without side-band-64k');
      const asked = [
        ...wants.map((oid, at) => `want ${oid}${at === 0 ? ` ${options}` : ''}`),
        ...[...repo.objects.shallow].map((oid) => `shallow ${oid}`),
        ...(depth ? [`deepen ${depth}`] : []),
      ];
      const offered = [...(await offeredCommits(repo, refs.values()))].map((oid) => `have ${oid}`);
      const answer = await post(
        encode(
          [asked, [...offered, 'done']].map((part) => part.map((line) => packet(`${line}\n`)).join('')).join(FLUSH),
        ),
      );
      await repo.objects.addPack(answer.data);
      recordShallow(repo, answer.lines);
    },
    async push(changes, isAtomic) {
      const repo = local();
      if (isAtomic && !agreed('atomic')) throw fatal('the receiving end does not support --atomic push');
      const options = agreed('report-status', 'side-band-64k', 'quiet', ...(isAtomic ? ['atomic'] : []));
      const commands = changes.map(
        ({ name, old, oid }, at) => `${old} ${oid} ${name}${at === 0 ? `\0 ${options}` : ''}`,
      );
      const preface = encode(
        [...[...repo.objects.shallow].map((oid) => `shallow ${oid}`), ...commands].map(packet).join('') + FLUSH,
      );
      const wants = changes.map(({ oid }) => oid).filter((oid) => oid !== NO_OBJECT);
      const pack =
        wants.length > 0 ? [await buildPack(repo, await missingObjects(repo.objects, wants, refs.values()))] : [];
      const answer = await post(concatBytes([preface, ...pack]));
      const report = [...answer.lines, ...readAnswer(git, answer.data).lines];
      const reasonFor = (name: string): string =>
        harmless(
          report.find((line) => line.startsWith(`ng ${name} `))?.slice(name.length + 4) ??
            'remote failed to report status',
        );
      return new Map(
        changes.filter(({ name }) => !report.includes(`ok ${name}`)).map(({ name }) => [name, reasonFor(name)]),
      );
    },
  };
}
