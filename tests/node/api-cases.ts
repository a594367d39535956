// Programs whose output must be the same in real Node, in `node`, and as the body of a package's command.
// Each is the body of an async function, and runs in an empty directory.
export const API_CASES = {
  console: `
    console.log('a', 1, true, null, undefined, -0, 10n, Symbol('s'), [1, [2, [3, [4]]]], { a: { b: new Map([[1, new Set([2])]]) } });
    console.log('%s is %d%% %j %o', 'it', 42.5, { a: 1 }, 'x', 'extra');
    console.log(class A {}, function f() {}, new (class B { x = 1 })(), new Date(0), /a/g, Buffer.from('hi'), new Uint8Array(2));
    const loop = { name: 'x'.repeat(80) }; loop.self = loop; console.log(loop);
    console.group('g'); console.log('a\\nb'); console.groupEnd(); console.count(); console.count(); console.log();`,
  order: `
    await new Promise((done) => setTimeout(() => {
      setImmediate(() => done(console.log('immediate')));
      Promise.resolve().then(() => console.log('promise'));
      process.nextTick(() => console.log('tick'));
      queueMicrotask(() => console.log('microtask'));
      console.log('sync');
    }));`,
  timers: `
    clearTimeout(setTimeout(() => console.log('never'), 1));
    clearTimeout(+setTimeout(() => console.log('never'), 1));
    let n = 0;
    await new Promise((done) => { const t = setInterval((step) => { if ((n += step) === 6) done(clearInterval(t)); }, 1, 2); });
    const { setTimeout: sleep } = require('node:timers/promises');
    console.log(n, await sleep(1, 'slept'), await require('util').promisify(setTimeout)(1, 'too'));
    console.log(await sleep(9999, 0, { signal: AbortSignal.abort() }).catch((e) => e.code));`,
  buffer: `
    const long = 'añ€😀'.repeat(30);
    for (const text of ['añ€😀?>', long]) for (const e of ['utf8', 'hex', 'base64', 'base64url', 'utf16le']) {
      const encoded = Buffer.from(text).toString(e);
      console.log(encoded, Buffer.from(encoded, e).length);
    }
    console.log(Buffer.from(long).toString('utf8', 1, 5), Buffer.isBuffer(Buffer.from(long)), Buffer.byteLength(long));
    console.log(Buffer.concat([Buffer.alloc(2, 1), Buffer.from([255, 2])]).readUInt32BE(), JSON.stringify(Buffer.from('a')));`,
  path: `
    const path = require('path');
    console.log(path.join('a', '../..', 'b/'), path.relative('/a/b', '/a/c'), path.parse('/x/y.tar.gz'), path.posix === path);
    console.log(path.resolve('x') === process.cwd() + '/x', path.basename('a\\\\b.js', '.js'), path.sep);`,
  'fs, synchronous': `
    const fs = require('fs');
    fs.mkdirSync('a/b', { recursive: true }); fs.writeFileSync('a/b/f', 'héllo'); fs.appendFileSync('a/b/f', Buffer.from('!'));
    fs.symlinkSync('b/f', 'a/l'); fs.copyFileSync('a/l', 'a/c'); fs.renameSync('a/c', 'a/d'); fs.chmodSync('a/d', 0o600);
    fs.utimesSync('a/d', 5, new Date(7000)); fs.cpSync('a/b', 'copy', { recursive: true }); fs.truncateSync('copy/f', 1);
    const stat = fs.statSync('a/d');
    console.log(fs.readFileSync('a/l', 'utf8'), fs.readFileSync('copy/f'), fs.readFileSync('a/d', { encoding: 'hex' }));
    console.log(stat.size, stat.mode.toString(8), stat.isFile(), stat.mtimeMs, stat.atime, fs.lstatSync('a/l').isSymbolicLink());
    console.log(fs.readdirSync('a', { recursive: true }).sort(), fs.readdirSync('a', { withFileTypes: true }).map((e) => e.name + e.isDirectory()));
    const fd = fs.openSync('n', 'w+'); fs.writeSync(fd, 'abcdef'); fs.writeSync(fd, Buffer.from('XYZ'), 1, 2, 0);
    const into = Buffer.alloc(4); console.log(fs.readSync(fd, into, 1, 3, 1), into, fs.readSync(fd, into), fs.fstatSync(fd).size); fs.closeSync(fd);
    fs.rmSync('a', { recursive: true }); fs.rmSync('gone', { force: true });
    console.log(fs.existsSync('a'), fs.statSync('a', { throwIfNoEntry: false }), fs.mkdtempSync('t-').length);`,
  'fs, errors': `
    const fs = require('fs');
    fs.mkdirSync('d'); fs.writeFileSync('d/f', '');
    for (const act of [() => fs.readFileSync('no'), () => fs.readFileSync('d'), () => fs.mkdirSync('d'), () => fs.rmdirSync('d'),
      () => fs.renameSync('no', 'x'), () => fs.writeFileSync('d/f', '', { flag: 'wx' }), () => fs.statSync('d/f/x'), () => fs.readdirSync('no'),
      () => fs.closeSync(99), () => fs.accessSync('no'), () => fs.writeFileSync('no/x', ''), () => fs.unlinkSync('no')]) {
      try { act(); } catch (e) { console.log(e instanceof Error, e.message, e.code, e.errno, e.syscall, e.path); }
    }
    for (const act of [() => fs.readFileSync(), () => fs.writeFileSync('x', 5), () => fs.rmSync('d')]) try { act(); } catch (e) { console.log(e.code); }`,
  'fs, asynchronous': `
    const fs = require('fs'), fsp = require('node:fs/promises');
    await new Promise((done) => fs.writeFile('f', 'one', (e) => fs.readFile('f', 'utf8', (e2, text) => done(console.log(e, e2, text)))));
    await new Promise((done) => fs.stat('no', (e) => done(console.log(e.code))));
    const file = await fsp.open('f', 'a+'); await file.write(' two');
    console.log((await file.read(Buffer.alloc(3), 0, 3, 4)).buffer.toString(), (await file.stat()).size); await file.close();
    console.log(await fsp.readFile('f'), await fsp.readdir('.'), await fsp.readFile('no').catch((e) => e.message), fsp === fs.promises);`,
  streams: `
    const fs = require('fs'), { Readable, Transform, pipeline } = require('stream'), promises = require('stream/promises');
    const upper = () => new Transform({ transform: (chunk, _, done) => done(null, String(chunk).toUpperCase()) });
    await promises.pipeline(Readable.from(['ab', 'x'.repeat(200000), 'cd\\n']), upper(), fs.createWriteStream('f'));
    let size = 0; for await (const chunk of fs.createReadStream('f')) size += chunk.length;
    console.log(size, await fs.createReadStream('f', { start: 1, end: 3, encoding: 'utf8' }).toArray());
    await new Promise((done) => pipeline(fs.createReadStream('no'), upper(), (e) => done(console.log(e.code))));
    await promises.pipeline(fs.createReadStream('f', { start: 200002 }), process.stdout);`,
  events: `
    const EventEmitter = require('events');
    class Bell extends EventEmitter {}
    const bell = new Bell().once('ring', (n) => console.log('once', n));
    const rings = EventEmitter.on(bell, 'ring'), next = EventEmitter.once(bell, 'ring');
    bell.emit('ring', 1); bell.emit('ring', 2);
    console.log(await next);
    for await (const [n] of rings) { console.log(n); if (n === 2) break; }
    try { bell.emit('error', new Error('unheard')); } catch (e) { console.log(e.message, bell.listenerCount('ring')); }`,
  util: `
    const util = require('util');
    console.log(util.inspect({ a: { b: { c: {} } }, s: "it's" }, { depth: 0 }), util.format('%i:%s', 1.5, [1]), util.inspect(1, { colors: true }));
    console.log(util.inspect({ [util.inspect.custom]: () => 'mine' }), util.types.isPromise(Promise.resolve()), util.types.isDate({}));
    console.log(await util.promisify((x, done) => done(null, x * 2))(4), util.isDeepStrictEqual([new Set([{}])], [new Set([{}])]));
    const options = { all: { type: 'boolean', short: 'a' }, name: { type: 'string', short: 'n', multiple: true } };
    console.log(util.parseArgs({ args: ['-anx', '--name=y', 'p', '--', '-z'], options, allowPositionals: true }));
    try { util.parseArgs({ args: ['--bad'] }); } catch (e) { console.log(e.code); }`,
  assert: `
    const assert = require('assert'), strict = require('assert/strict');
    const pairs = [[1, '1'], [NaN, NaN], [0, -0], [[1, [2]], [1, ['2']]], [{ a: undefined }, {}], [new Date(1), new Date(2)], [/a/, /a/g],
      [new Map([[{}, 1]]), new Map([[{}, 1]])], [Buffer.from('a'), Buffer.from('b')], [Object.create(null), {}], [new Error('a'), new Error('b')], [[], {}]];
    const passes = (check, ...args) => { try { check(...args); return true; } catch (e) { return e.code; } };
    for (const pair of pairs) console.log([assert.equal, assert.deepEqual, strict.equal, strict.deepEqual].map((check) => passes(check, ...pair)).join());
    const thrower = () => { throw Object.assign(new TypeError('bad'), { code: 7 }); };
    console.log([TypeError, RangeError, /bad/, /good/, { code: 7 }, { code: 8 }, (e) => e.code === 7].map((wanted) => passes(assert.throws, thrower, wanted)).join());
    console.log(passes(assert, 0), passes(assert.throws, () => {}), await assert.rejects(async () => {}).catch((e) => e.name));`,
  url: `
    const url = require('url'), qs = require('querystring');
    const address = new URL('../b c?x=1&y=%C3%A9+z#h', 'https://u:p@Example.com:443/a/b/');
    address.searchParams.append('q', 'a&b (c)'); address.searchParams.set('x', 2); address.port = 81;
    console.log(address.href, address.origin, [...address.searchParams], URL.canParse('no'), JSON.stringify(address));
    console.log(url.pathToFileURL('/a b#c').href, url.fileURLToPath('file:///a%20b'), { ...url.parse('http://a:b@h.io:8/p?q=1#z', true) });
    console.log(url.format({ protocol: 'https', hostname: 'h', pathname: 'p', query: { a: 1 } }), url.resolve('/a/b', 'c'), url.parse('/p?x').path);
    console.log(qs.parse('a=1&a=2&b&c=%zz+%C3%A9=='), qs.stringify({ a: [1, 'x y'], b: null }));`,
  crypto: `
    const crypto = require('crypto');
    for (const name of ['md5', 'sha1', 'sha256', 'SHA-512']) console.log(crypto.createHash(name).update('a').update(Buffer.from('é')).digest('hex'));
    console.log(crypto.createHmac('sha256', 'key').update('m').digest('base64'), crypto.pbkdf2Sync('p', 's', 3, 8, 'sha1'));
    console.log(crypto.randomBytes(70000).length, /^[\\da-f]{8}-[\\da-f]{4}-4[\\da-f]{3}-[89ab]/.test(crypto.randomUUID()), crypto.randomInt(5, 6));
    console.log(crypto.randomBytes(16).equals(crypto.randomBytes(16)), crypto.timingSafeEqual(Buffer.from('a'), Buffer.from('b')));`,
  zlib: `
    const zlib = require('zlib'), { Readable } = require('stream');
    const real = Buffer.from('H4sIAAAAAAAAA8tIzcnJBwCGphA2BQAAAA==', 'base64');
    console.log(String(zlib.gunzipSync(Buffer.concat([real, zlib.gzipSync(' again')]))), String(zlib.inflateSync(Buffer.from('eJzLSM3JyQcABiwCFQ==', 'base64'))));
    console.log(String(zlib.inflateRawSync(zlib.deflateRawSync('raw'))), String(await require('util').promisify(zlib.unzip)(zlib.deflateSync('z'))));
    console.log(String(Buffer.concat(await Readable.from(['a', 'b']).pipe(zlib.createGzip()).pipe(zlib.createGunzip()).toArray())));
    const damaged = Buffer.from(real); damaged[damaged.length - 6] ^= 1;
    for (const bad of [damaged, real.subarray(0, 14), Buffer.from('plain')]) try { zlib.gunzipSync(bad); } catch (e) { console.log(e.code, e.message); }`,
  text: `
    const decoder = new (require('string_decoder').StringDecoder)('utf8'), streaming = new TextDecoder();
    const bytes = new TextEncoder().encode('€');
    console.log([decoder.write(Buffer.from(bytes.subarray(0, 1))), decoder.end(Buffer.from(bytes.subarray(1)))]);
    console.log([streaming.decode(bytes.subarray(0, 2), { stream: true }), streaming.decode(bytes.subarray(2))], btoa('a'));
    try { new TextDecoder('utf-8', { fatal: true }).decode(Uint8Array.of(255)); } catch (e) { console.log(e.name); }
    console.log(JSON.stringify(structuredClone({ d: new Date(0), list: [1, { a: 2 }] })));`,
  child_process: `
    const { exec, execFile, spawn } = require('child_process'), { once } = require('events');
    console.log(await require('util').promisify(exec)('echo out; echo err >&2; echo $X', { env: { ...process.env, X: 'set' } }));
    await new Promise((done) => exec('echo no >&2; exit 3', (e, out, err) => done(console.log(e.code, e.message, err))));
    await new Promise((done) => execFile('no-such-command', (e) => done(console.log(e.code, e.message))));
    const sort = spawn('sort', ['-r']); sort.stdin.end('a\\nb\\n');
    const closed = once(sort, 'close');
    console.log(String(Buffer.concat(await sort.stdout.toArray())), await closed);
    const sleeper = spawn('sleep', ['60']); sleeper.kill(); console.log(await once(sleeper, 'exit'));`,
  vm: `
    const vm = require('vm'), context = { a: 1 };
    console.log(vm.runInNewContext('var b = a + 1; c = twice(b); function twice(n) { return n * 2 } typeof process + this.a', context), context.b, context.c, context.twice(4));
    console.log(new vm.Script('a + 1').runInContext(context), vm.isContext(context), vm.runInThisContext('typeof Buffer'), vm.compileFunction('return x', ['x'])(3));
    for (const code of ['absent', 'let (']) try { vm.runInNewContext(code); } catch (e) { console.log(e.name); }`,
  'parseArgs with tokens': `
    const options = { f: { type: 'boolean', short: 'f' }, out: { type: 'string', short: 'o' } };
    console.log(JSON.stringify(require('util').parseArgs({ args: ['-fox', 'a', '--out', 'b', '--no-f', '--', '-c'], options, tokens: true, allowPositionals: true, allowNegative: true })));`,
  'what command-line tools ask of fs': `
    const fs = require('fs'); fs.mkdirSync('d'); const fd = fs.openSync('d/f', 'w'); fs.writevSync(fd, [Buffer.from('a'), Buffer.from('b')]);
    for await (const entry of await fs.promises.opendir('d')) console.log(entry.name, entry.isFile());
    function Wrapped(path) { fs.ReadStream.call(this, path); }
    Wrapped.prototype = Object.create(fs.ReadStream.prototype);
    console.log(fs.statSync('d/f', { bigint: true }).size, await require('stream/consumers').text(new Wrapped('d/f')), require('constants').O_RDWR);`,
  'legacy RegExp properties': `
    console.log(/(a)(x)?/.test('bac'), [RegExp.$1, RegExp.$2, RegExp.leftContext, RegExp.rightContext], 'q1'.replace(/q(.)/, '') + RegExp.$1);`,
  Intl: `
    const utc = { timeZone: 'UTC' };
    console.log((1234.5).toLocaleString('de'), new Date(0).toLocaleString('en-US', utc), new Date(0).toLocaleDateString('en-GB', { ...utc, month: 'long' }));
    console.log(['b', 'A', 'a10', 'a2'].sort(new Intl.Collator('en', { numeric: true }).compare), 'a'.localeCompare('B'), new Intl.ListFormat('en').format(new Set('ab')));
    console.log(JSON.stringify([...new Intl.Segmenter().segment('a👍🏽')]));
    try { new Intl.NumberFormat('no such').format(1); } catch (e) { console.log(e.name); }`,
  readline: `
    const input = require('stream').Readable.from([Buffer.from('a\\r\\nb'), Buffer.from('c\\n\\nd')]);
    for await (const line of require('readline').createInterface({ input })) console.log([line]);`,
  process: `
    require('fs').mkdirSync('d'); process.chdir('d'); require('fs').writeFileSync('f', '');
    process.env.N = 5;
    console.log(process.cwd().endsWith('/d'), require('fs').readdirSync('../d'), [process.env.N], process.platform, require('os').EOL);
    console.log(require('process') === process, globalThis.process === process, global.Buffer === Buffer, typeof process.hrtime.bigint());
    process.on('exit', (code) => console.log('exit', code));
    try { require('no-such-module'); } catch (e) { console.log(e.code); }`,
};

// Trees of modules, each run by its main.mjs.
export const MODULE_CASES = {
  "a tool's hook into require": {
    'main.mjs': `import './tool.cjs';`,
    'tool.cjs': `const fs = require('fs'), Module = require('module');
      require.extensions['.up'] = (module, file) => module._compile(fs.readFileSync(file, 'utf8').toLowerCase(), file);
      const resolve = Module._resolveFilename;
      Module._resolveFilename = (request, ...rest) => resolve(request.replace('~', '.'), ...rest);
      console.log(require('~/loud'), module.children.length, module instanceof Module, require.resolve('fs'));`,
    'loud.up': 'MODULE.EXPORTS = "QUIET"',
  },
  'live bindings and cycles': {
    'main.mjs': `import { count, bump } from './a.mjs'; import * as a from './a.mjs'\nbump()\nconsole.log(count, a.count, { count }, Object.keys(a))`,
    'a.mjs': `import { early } from './b.mjs'; export let count = early; export function bump() { count++; console.log(this); } export function hoisted() { return 5; }`,
    'b.mjs': `import { hoisted } from './a.mjs'; export const early = hoisted();`,
  },
  'every form of export': {
    'main.mjs': `import d, * as all from './all.mjs'; import f from './f.mjs'; import C from './c.mjs'; import g, { 'odd name' as odd } from './g.mjs';
      console.log(d, Object.keys(all).sort(), all.ns.x, all.renamed, all.p, all.rest, await f(), C.name, g.name, odd, import.meta.url.endsWith('/main.mjs'));`,
    'all.mjs': `export * from './x.mjs'; export * as ns from './x.mjs'; export { x as renamed } from './x.mjs'; export default (1, 2)\nexport const { p, q: [, r] = [], ...rest } = { p: 1, z: 2 };`,
    'x.mjs': `export const x = 'x'; export default 'hidden';`,
    'f.mjs': `export /* ( */ default async function /* ( */ () { return 'f'; }`,
    'c.mjs': `export default class {}\n[1].map(String)`,
    'g.mjs': `#!/usr/bin/env node\nconst odd = 1; export { odd as 'odd name' }; export default () => {}`,
  },
  shadowing: {
    'main.mjs': `import { x, tag } from './x.mjs';
      const seen = [((x) => x)(1), (({ x = 2 }) => x)({}), (() => { { var x = 3; } return x; })(), ((y = x) => { var x = 4; return y; })(), ({ x: 5 }).x, ({ [x]: 6 }).imported];
      try { throw 7; } catch (x) { seen.push(x); }
      for (const x of [8]) seen.push(x);
      switch (x) { case 'imported': let x = 9; seen.push(x); }
      { function x() {} seen.push(typeof x); }
      x: for (;;) break x;
      seen.push((class x { static x = typeof x; }).x, (function x() { return typeof x; })(), tag\`\${x}\`, x?.length, typeof x);
      const process = 'mine', module = 'too'; console.log(seen, process, module, this);`,
    'x.mjs': `export const x = 'imported'; export const tag = (_, value) => value;`,
  },
  'top-level await': {
    'main.mjs': `import './slow.mjs'; import './quick.mjs'; console.log('main', (await import('./slow.mjs')).value);
      for (let i = 0; i < 2; i++) await import('./bad.mjs').catch((e) => console.log(e.message));
      await import('./missing-name.mjs').catch((e) => console.log(e.name)); await import('./none.mjs').catch((e) => console.log(e.code));`,
    'slow.mjs': `export const value = await new Promise((r) => setTimeout(r, 5, 1)); console.log('slow');`,
    'quick.mjs': `console.log('quick');`,
    'bad.mjs': `console.log('once'); throw new Error('bad');`,
    'missing-name.mjs': `import { nothing } from './quick.mjs';`,
  },
  'CommonJS and JSON': {
    'main.mjs': `import common, { named } from './a.cjs'; import { createRequire } from 'node:module'; import { readFileSync } from 'fs';
      const require = createRequire(import.meta.url);
      console.log(common.cycle, named, require('./data'), require('./dir'), require('./a.cjs') === common, (await common.later).v);
      console.log(readFileSync(new URL('./v.mjs', import.meta.url), 'utf8'));
      require('./count'); delete require.cache[require.resolve('./count')]; require('./count');`,
    'a.cjs': `exports.named = 1; exports.cycle = require('./b.cjs'); exports.later = import('./v.mjs'); if (this === exports) return; exports.named = 2;`,
    'b.cjs': `module.exports = { ...require('./a.cjs'), file: require('path').basename(__filename) }; // no newline`,
    'data.json': '\ufeff{"a":\r\n1}',
    'dir/package.json': '{"main":"lib"}',
    'dir/lib/index.js': 'module.exports = "dir";',
    'v.mjs': 'export const v = 3;',
    'count.js': 'console.log("ran");',
  },
  'exports maps': {
    'main.mjs': `import a from '@s/dual'; import b from '@s/dual/parts/b'; import c from './deep/er/c.cjs';
      console.log(a, b, c, await import('@s/dual/private.js').catch((e) => e.code));`,
    'deep/er/c.cjs': `module.exports = require('@s/dual');`,
    'node_modules/@s/dual/package.json': JSON.stringify({
      name: '@s/dual',
      type: 'module',
      exports: { '.': { import: './esm.js', require: './common.cjs' }, './parts/*': './src/*.js' },
      imports: { '#own': { node: './private.js', default: './none.js' } },
    }),
    'node_modules/@s/dual/esm.js': `import own from '#own'; import b from '@s/dual/parts/b'; export default ['esm', own, b];`,
    'node_modules/@s/dual/common.cjs': `module.exports = 'common';`,
    'node_modules/@s/dual/private.js': `export default 'own';`,
    'node_modules/@s/dual/src/b.js': `export default 'b';`,
  },
};
