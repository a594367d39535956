// What the workloads work on. It is made up from a fixed seed, so every run gets the same.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const PATHS = ['/', '/login', '/api/items', '/api/users', '/static/app.js', '/search', '/cart/checkout'];
const STATUSES = [200, 200, 200, 200, 200, 301, 304, 404, 500];

function* randomNumbers() {
  for (let state = 1; ; ) yield (state = (state * 48271) % 2147483647);
}

export function generate(count, make) {
  const numbers = randomNumbers();
  return Array.from({ length: count }, (_, index) => make((below) => numbers.next().value % below, index));
}

export function log(lines) {
  const two = (value) => String(value).padStart(2, '0');
  return generate(lines, (pick) => {
    const request = `${pick(4) ? 'GET' : 'POST'} ${PATHS[pick(PATHS.length)]}?id=${pick(10000)}`;
    const time = `2026-03-${two(1 + pick(28))}T${two(pick(24))}:${two(pick(60))}:${two(pick(60))}`;
    return `10.0.${pick(16)}.${pick(250)} ${time} ${request} ${STATUSES[pick(STATUSES.length)]} ${pick(50000)}\n`;
  }).join('');
}

export function objects(count) {
  const make = (pick, id) => ({
    id,
    name: `user${pick(1e6)}`,
    team: `t${pick(20)}`,
    score: pick(1000),
    tags: ['a', 'b'],
  });
  return JSON.stringify(generate(count, make));
}

const SYLLABLES =
  'a an ba be con de di er for ga in is ka la le ma men ni o on pa per ri ro sa sti te the tion u ver zo';
const ACCENTED = ['é', 'è', 'ü', 'ñ', 'ß', 'ç', 'ø'];
const OTHER_SCRIPTS = ['привет', 'мир', 'Δέλτα', 'λόγος', '東京', '日本語', '문서', 'שלום', '🙂', '—'];

/** Distinct words, of which one in 40 has an accent. */
export function vocabulary(count) {
  const syllables = SYLLABLES.split(' ');
  const word = (pick, index) => {
    const length = 1 + Math.min(pick(4), Math.floor(Math.log10(index + 1)));
    const plain = Array.from({ length }, () => syllables[pick(syllables.length)]).join('');
    return pick(40) === 0 ? plain + ACCENTED[pick(ACCENTED.length)] : plain;
  };
  return [...new Set(generate(count * 4, word))].slice(0, count);
}

/** Sentences in which a few words are common and most are rare. With `foreign`, half are in other scripts. */
export function prose(lines, { foreign = false } = {}) {
  const words = vocabulary(8000);
  const word = (pick) =>
    foreign && pick(2)
      ? OTHER_SCRIPTS[pick(OTHER_SCRIPTS.length)] + OTHER_SCRIPTS[pick(4)].slice(pick(3))
      : words[Math.floor(words.length ** (pick(1e6) / 1e6)) - 1];
  return generate(lines, (pick) => {
    const line = Array.from({ length: 6 + pick(9) }, () => word(pick) + (pick(12) ? '' : ',')).join(' ');
    return `${line.replace(/^[a-z]/, (first) => first.toUpperCase())}.\n`;
  }).join('');
}

export function table(rows) {
  const [words, cities] = [vocabulary(3000), ['Oslo', 'Zürich', 'Lima', 'São Paulo', 'Kyoto', 'Accra', 'Perth']];
  const row = (pick, id) =>
    `${id},${words[pick(words.length)]},${cities[pick(cities.length)]},${pick(100000) / 100},2026-0${1 + pick(9)}-1${pick(10)}\n`;
  return generate(rows, row).join('');
}

/** The files below a directory of this machine, by their paths below `prefix`. */
export function filesOf(directory, prefix) {
  const entries = readdirSync(directory, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  const paths = entries.map((entry) => join(entry.parentPath, entry.name)).sort();
  return Object.fromEntries(paths.map((path) => [prefix + path.slice(directory.length), readFileSync(path, 'utf8')]));
}

/** Copies of this project's own source, with its folders, below `tree`. */
export function sourceTree(count) {
  const source = Object.entries(filesOf(join(import.meta.dirname, '../../src'), '')).filter(([name]) =>
    name.endsWith('.ts'),
  );
  const file = (_, index) => {
    const [name, text] = source[index % source.length];
    return [`tree/copy${Math.floor(index / source.length)}${name}`, text];
  };
  return Object.fromEntries(Array.from({ length: count }, file));
}
