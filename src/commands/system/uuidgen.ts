import { md5, sha1 } from '@noble/hashes/legacy.js';
import { bytesToHex, hexToBytes } from '@noble/hashes/utils.js';
import { concatBytes, encode } from '../../text/bytes.js';
import { defineCommand } from '../define.js';
import { CommandError, UsageError } from '../failure.js';

// RFC 9562's namespaces differ in one digit.
const NAMESPACE_DIGITS = new Map([
  ['@dns', 0],
  ['@url', 1],
  ['@oid', 2],
  ['@x500', 4],
]);

function namespaceBytes(text: string): Uint8Array {
  const uuid = NAMESPACE_DIGITS.has(text) ? `6ba7b81${NAMESPACE_DIGITS.get(text)}-9dad-11d1-80b4-00c04fd430c8` : text;
  if (!/^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(uuid))
    throw new CommandError(`invalid uuid for namespace: '${text}'`);
  return hexToBytes(uuid.replaceAll('-', ''));
}

function formatUuid(source: Uint8Array, version: number): string {
  const bytes = source.slice(0, 16);
  bytes[6] = (bytes[6] & 0x0f) | (version << 4);
  bytes[8] = (bytes[8] & 0x3f) | 0x80;
  return `${bytesToHex(bytes).replace(/(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-')}\n`;
}

export default defineCommand({
  name: 'uuidgen',
  summary: 'print a random UUID, or one made from a name',
  usage: ['[-r]', '-m|-s -n NAMESPACE -N NAME'],
  options: {
    random: { short: 'r', help: 'make version 4, which is the default' },
    md5: { short: 'm', help: 'make version 3, from the name' },
    sha1: { short: 's', help: 'make version 5, from the name' },
    namespace: { short: 'n', value: 'NAMESPACE', help: 'a UUID, or @dns, @url, @oid or @x500' },
    name: { short: 'N', value: 'NAME', help: 'the name to hash' },
  },
  operands: { max: 0 },
  run({ stdout }, { options, given }) {
    const { namespace, name } = options;
    if (given.every((option) => option.name === 'random'))
      return stdout.write(formatUuid(crypto.getRandomValues(new Uint8Array(16)), 4));
    if (namespace === undefined || name === undefined || options.md5 === options.sha1)
      throw new UsageError('--namespace, --name and one of --md5 and --sha1 go together');
    const digest = (options.md5 ? md5 : sha1)(concatBytes([namespaceBytes(namespace), encode(name)]));
    stdout.write(formatUuid(digest, options.md5 ? 3 : 5));
  },
});
