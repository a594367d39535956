import packet from 'dns-packet';
import { expect, test } from 'vitest';
import { serve } from '../../support/http-server.js';
import { createSandbox } from '../../support/sandbox.js';

const SOA = { mname: 'ns.a.test', rname: 'me.a.test', serial: 4e9, refresh: 1, retry: 2, expire: 3, minimum: 4 };
const RECORDS = {
  A: ['192.0.2.1', '192.0.2.2'],
  AAAA: ['2001:db8:0:0:1:0:0:0'],
  CAA: [{ flags: 0, tag: 'issue', value: 'ca.test' }],
  CNAME: ['other.test'],
  MX: [{ preference: 10, exchange: 'mail.a.test' }],
  NULL: [Buffer.of(1, 171)],
  PTR: ['host.test'],
  SOA: [SOA],
  SRV: [{ priority: 1, weight: 2, port: 443, target: 'a.test' }],
  TXT: [['say "hi"', 'é\x1b']],
};
const NXDOMAIN = 3;

function answer({ questions }) {
  const [{ name, type }] = questions;
  if (name.startsWith('missing'))
    return packet.encode({
      type: 'response',
      flags: NXDOMAIN,
      questions,
      authorities: [{ name: 'test', type: 'SOA', data: SOA }],
    });
  const answers = RECORDS[type].map((data) => ({ name, type, ttl: 300, data }));
  return packet.encode({
    type: 'response',
    flags: packet.RECURSION_DESIRED | packet.RECURSION_AVAILABLE,
    questions,
    answers,
  });
}

/** The default resolver is never used: `DOH_URL` names the test's own, and the policy allows no other. */
async function dig(words, respond = answer, network) {
  const asked = [];
  const { origin } = await serve(({ url }, response) => {
    const query = packet.decode(Buffer.from(new URL(url, origin).searchParams.get('dns'), 'base64url'));
    asked.push(`${url.split('?')[0]} ${query.questions[0].name} ${query.questions[0].type}`);
    response.end(respond(query));
  });
  const sandbox = await createSandbox({ network: network ?? { allow: [origin] }, env: { DOH_URL: origin } });
  return { ...(await sandbox.commands.run(`dig ${words}`)), asked };
}

test.each([
  ['a.test', '192.0.2.1\n192.0.2.2'],
  ['a.test aaaa', '2001:db8:0:0:1::'],
  ['CAA a.test', '0 issue "ca.test"'],
  ['-t cname a.test', 'other.test.'],
  ['a.test IN MX', '10 mail.a.test.'],
  ['a.test SOA', 'ns.a.test. me.a.test. 4000000000 1 2 3 4'],
  ['a.test SRV', '1 2 443 a.test.'],
  ['a.test TXT', String.raw`"say \"hi\"" "\195\169\027"`],
  ['a.test TYPE10', String.raw`\# 2 01AB`],
])('+short %s', async (words, expected) => expect((await dig(`+short ${words}`)).stdout).toBe(`${expected}\n`));

test('it asks the right questions of the right path', async () => {
  expect((await dig('@$DOH_URL/own bücher.test mx b.test. -x 192.0.2.1 -x 2001:db8::1')).asked).toEqual([
    '/own xn--bcher-kva.test MX',
    '/own b.test A',
    '/own 1.2.0.192.in-addr.arpa PTR',
    `/own 1.${'0.'.repeat(23)}8.b.d.0.1.0.0.2.ip6.arpa PTR`,
  ]);
});

test('the full form has sections, which can be chosen', async () => {
  expect((await dig('+nostats missing.test')).stdout).toBe(`;; ->>HEADER<<- opcode: QUERY, status: NXDOMAIN, id: 0
;; flags: qr; QUERY: 1, ANSWER: 0, AUTHORITY: 1, ADDITIONAL: 0

;; QUESTION SECTION:
;missing.test.\t\t\tIN\tA

;; AUTHORITY SECTION:
test.\t\t\t0\tIN\tSOA\tns.a.test. me.a.test. 4000000000 1 2 3 4

`);
  expect((await dig('+noall +answer a.test mx')).stdout).toBe('a.test.\t\t\t300\tIN\tMX\t10 mail.a.test.\n');
});

test('names may be compressed, but not in a loop', async () => {
  const pointingTo = (offset) => (query) => {
    const reply = packet.encode({ type: 'response', questions: query.questions });
    reply[7] = 1;
    return Buffer.concat([reply, Buffer.of(0xc0, 12, 0, 5, 0, 1, 0, 0, 0, 9, 0, 4, 1, 120, 0xc0, offset)]);
  };
  expect((await dig('+short a.test', pointingTo(14))).stdout).toBe('x.test.\n');
  expect(await dig('+short a.test', pointingTo(36))).toMatchObject({ exitCode: 9, stdout: '' });
});

test('a reply that is cut off or no reply at all is an error', async () => {
  for (const respond of [(query) => answer(query).subarray(0, -2), () => '<!doctype html>', () => ''])
    expect(await dig('a.test', respond)).toMatchObject({ exitCode: 9, stderr: expect.stringContaining('well-formed') });
});

test('the policy applies', async () => {
  expect(await dig('a.test', answer, {})).toMatchObject({
    exitCode: 9,
    asked: [],
    stderr: expect.stringContaining('network.allow'),
  });
});
