// What real programs print is kept in the repository, so that `npm test` needs none of them. Under `npm run confirm`
// the same tests run the real programs too, and check the record or rewrite it.
import { basename, dirname, join } from 'node:path';
import { expect, TestRunner } from 'vitest';
import { escape, readRecord, writeRecord } from './record-file.js';

/** `check` or `record`, as scripts/confirm.mjs sets it. */
const MODE = process.env.DEFERSH_CONFIRM;
const records = new Map();
const answered = new WeakSet();

const titleOf = (task) => (task.suite ? `${titleOf(task.suite)} > ` : '') + escape(task.name).replaceAll('\n', '⟨a⟩');
const testsOf = (task) => task.tasks?.flatMap(testsOf) ?? [task];
const howToRecord = () => `run \`npm run confirm -- --record ${TestRunner.getCurrentTest().file.name}\``;

/** The entry `title` of the record at `path`, whose entries are `entries`. `runReal` gives the text that it should have. */
export async function confirmed({ path, entries }, title, runReal) {
  const real = MODE && (await runReal());
  if (MODE === 'record' && real !== entries.get(title)) writeRecord(path, entries.set(title, real));
  if (!entries.has(title)) throw new Error(`This test has no record yet: ${howToRecord()}`);
  if (MODE === 'check') expect(entries.get(title), `The real programs differ: ${howToRecord()}`).toBe(real);
  return entries.get(title);
}

/** The record of `a/b.test.ts` is `a/records/b.txt`, with an entry for each test that asks for one. */
function recordOf(file) {
  if (records.has(file)) return records.get(file);
  const path = join(dirname(file.filepath), 'records', basename(file.filepath).replace(/\.test\.\w+$/, '.txt'));
  const record = { path, entries: readRecord(path), titles: testsOf(file).map(titleOf) };
  records.set(file, record);
  const stale = [...record.entries.keys()].filter((title) => !record.titles.includes(title));
  if (MODE === 'check') expect(stale, `Some entries have no test: ${howToRecord()}`).toEqual([]);
  if (MODE === 'record' && stale.length > 0) {
    for (const title of stale) record.entries.delete(title);
    writeRecord(path, record.entries);
  }
  return record;
}

/**
 * What the real programs gave for the running test. `runReal` runs them and returns whole lines of text, which
 * `showResult` and `show` make of anything. It is called only under `npm run confirm`.
 */
export function recorded(runReal) {
  const test = TestRunner.getCurrentTest();
  const record = recordOf(test.file);
  const title = titleOf(test);
  if (answered.has(test)) throw new Error('A test has one recorded case, so that a failure names it: use test.each');
  if (record.titles.indexOf(title) !== record.titles.lastIndexOf(title))
    throw new Error('Two tests have this name, by which its record is found');
  answered.add(test);
  return confirmed(record, title, runReal);
}
