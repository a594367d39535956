// Runs the docs' examples on the built library. A `js` block is a Node program and a `bash` block a script for the
// sandbox. The `=>` comments in one are the lines that it prints.
import { execFile } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, test } from 'vitest';

const PAGES = [
  'README.md',
  'CONTRIBUTING.md',
  ...readdirSync('docs').flatMap((name) => (name.endsWith('.md') ? [`docs/${name}`] : [])),
];
const ARGUMENTS = { js: ['--input-type=module', '-e'], bash: ['dist/cli.js', '-c'] };
const FENCED = /^```(\w*)\n(.*?)^```$/gms;

const read = (page) => readFileSync(page, 'utf8');
const proseOf = (page) => read(page).replace(FENCED, '');
const anchorsOf = (page) =>
  Array.from(proseOf(page).matchAll(/^#+ (.*)/gm), ([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

describe.each(PAGES)('%s', (page) => {
  const text = read(page);
  const examples = [...text.matchAll(FENCED)]
    .filter(([, language]) => language in ARGUMENTS)
    .map(({ 1: language, 2: code, index }) => ({ language, code, line: text.slice(0, index).split('\n').length }));

  test.for(examples)('the example at line $line prints what it says', async ({ language, code }) => {
    const promised = Array.from(code.matchAll(/(?:\/\/|#) => (.*)/g), ([, line]) => line);
    const running = promisify(execFile)(process.execPath, [...ARGUMENTS[language], code]);
    running.child.stdin.end();
    const { stdout, stderr } = await running;
    expect({ lines: stdout.split('\n').filter(Boolean), stderr }).toEqual({ lines: promised, stderr: '' });
  });

  test('its links lead somewhere', () => {
    const links = proseOf(page)
      .replace(/`[^`\n]*`/g, '')
      .matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g);
    const broken = [...links].filter(([, path, anchor]) => {
      const target = path ? join(dirname(page), path) : page;
      return !existsSync(target) || (anchor !== '' && !anchorsOf(target).includes(anchor));
    });
    expect(broken.map(([link]) => link)).toEqual([]);
  });
});
