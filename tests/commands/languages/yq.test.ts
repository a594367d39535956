import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createMachine } from '../../support/machine.js';
import { createSandbox } from '../../support/sandbox.js';

const FILES = {
  'alias.yaml': 'base: &b\n  cpu: 1\ncopy: *b\nuse:\n  <<: *b\n  mem: 2\n',
  'app.yaml': `# top comment
name: demo # trailing
version: 1.10
mode: 0755
big: 12345678901234567890
tags: [a, "b c"]
empty:
my-key: !Ref thing
spec:
  # about items
  items:
    - name: one
      n: 2
    # before two
    - name: 'two' # second
      n: 1
  text: |
    l1
    l2
`,
  'j.json': '{"a":[1,"x","1","yes"],"o":{}}\n',
  'over.yaml': 'spec:\n  text: new # why\n  more: 1\n',
  'two.yaml': '---\na: 1\nkind: X\n---\n# next\na: 2\nb: {c: 3}\n',
};

async function run(script, options) {
  const sandbox = await createSandbox(options);
  for (const [name, content] of Object.entries(FILES)) sandbox.vfs.writeFile(`/home/user/${name}`, content);
  return sandbox.commands.run(script);
}

describe('as the real yq', () => {
  const table = readFileSync(new URL('yq-cases.txt', import.meta.url), 'utf8');
  for (const entry of table.split(/^### /m).slice(1)) {
    const [, script, stdout] = /^(.*)\n([^]*)/.exec(entry);
    test(String(script), async () => expect(await run(script)).toMatchObject({ stdout, stderr: '', exitCode: 0 }));
  }
});

test.each([
  [`yq -i '.name style="double"' app.yaml`, '‘style’ is out of place or not supported'],
  [`yq -i '... comments=""' app.yaml`, '‘...’'],
  [`yq -i '. *+ load("over.yaml")' app.yaml`, '‘*+’'],
  [`yq -i '.na* = 1' app.yaml`, '‘.na*’'],
  [`yq -i '.a = $nothing' app.yaml`, '$nothing is not defined'],
  [`yq -i '.a = env(UNSET)' app.yaml`, "'UNSET' not provided"],
  [`yq -i '., error("late")' app.yaml`, 'late'],
  [`yq -i 'select(.kind == "none")' app.yaml`, 'no matches found'],
  [`yq -i 'del(.base)' alias.yaml`, 'alias'],
  [`yq -i . app.yaml two.yaml`, '-i takes one FILE'],
  [`yq ea -i 'select(fi == 0).a = select(fi == 1).a' app.yaml two.yaml`, 'with eval-all'],
  [`yq -i -o xml . app.yaml`, 'invalid argument ‘xml’'],
  [`printf 'a: 1\\n b: [' | yq`, "bad file '-': line 1"],
  [`printf 'a: 1\\na: 2' | yq`, 'appears twice'],
  [`echo '&a [*a]' | yq`, 'alias *a'],
  [`printf 'a: caf\\xe9' | yq`, 'not UTF-8'],
])('%s is an error, and changes nothing', async (script, message) => {
  const { stdout, stderr } = await run(`${script}; echo $?; ls -A | wc -l; cat app.yaml alias.yaml`);
  expect(stdout).toBe(`1\n5\n${FILES['app.yaml']}${FILES['alias.yaml']}`);
  expect(stderr).toContain(message);
});

test('an edit keeps blank lines, CRLF, a byte order mark, the mode and a symlink', async () => {
  const { stdout } = await run(
    String.raw`printf '\xef\xbb\xbfa: 1\r\n\r\n# b\r\nb: 2\r\n' > f; chmod 600 f; ln -s f l; yq -i '.b = 3' l; stat -c %a f; od -An -tx1 -N3 f; tail -c +4 f`,
  );
  expect(stdout).toBe('600\n ef bb bf\na: 1\r\n\r\n# b\r\nb: 3\r\n');
});

test('aliases that multiply stop at limits.memoryBytes', async () => {
  const levels = Array.from({ length: 30 }, (_, level) => `l${level + 1}: &l${level + 1} [*l${level}, *l${level}]`);
  const script = `echo 'l0: &l0 x\n${levels.join('\n')}' | yq 'explode(.)'`;
  expect((await run(script, { limits: { memoryBytes: 2_000_000 } })).stderr).toContain('memoryBytes');
});

test('any JSON comes back from YAML as it was', async () => {
  const { exec } = createMachine();
  const piece = fc.constantFrom(
    ...'a 1 0x e . - : # ~ << null true " \' * & ! | > [ { , é'.split(' '),
    ' ',
    '\n',
    '\t',
    '\r',
  );
  const text = fc.string({ unit: piece, maxLength: 4 });
  const leaf = fc.oneof(text, fc.integer(), fc.boolean(), fc.constant(null));
  await fc.assert(
    fc.asyncProperty(fc.dictionary(text, fc.oneof(leaf, fc.array(leaf), fc.dictionary(text, leaf))), async (value) => {
      const yaml = await exec(['yq', '-p', 'json'], { stdin: JSON.stringify(value) });
      const json = await exec(['yq', '-o', 'json'], { stdin: yaml.stdout });
      expect(JSON.parse(json.stdout)).toEqual(value);
    }),
    { seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.ROUNDS ?? 40) },
  );
});
