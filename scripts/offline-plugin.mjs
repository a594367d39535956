// Gives the built site its service worker, the list of its files, and what makes it installable.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { rolldown } from 'rolldown';
import manifest from '../package.json' with { type: 'json' };
import { ISOLATION_HEADERS } from '../src/cli/serve.js';

const fromApp = (path) => fileURLToPath(new URL(`../src/app/${path}`, import.meta.url));
const OPTIONAL_PEERS = Object.keys(manifest.peerDependenciesMeta);

const APP = {
  name: 'defersh',
  description: manifest.description,
  start_url: './',
  display: 'standalone',
  background_color: '#12151c',
  theme_color: '#191d27',
  icons: [{ src: 'icon.svg', sizes: 'any', type: 'image/svg+xml' }],
};

/** A large tool is the code of an optional peer, or an asset such as a .wasm file. */
function isOptional({ fileName, moduleIds }) {
  if (!moduleIds) return fileName.startsWith('assets/') && !/\.(css|svg)$/.test(fileName);
  return moduleIds.some((id) => OPTIONAL_PEERS.some((name) => id.includes(`/node_modules/${name}/`)));
}

async function buildWorker(site) {
  const define = { SITE: JSON.stringify(site), ISOLATION_HEADERS: JSON.stringify(ISOLATION_HEADERS) };
  const bundle = await rolldown({ input: fromApp('offline/service-worker.ts'), transform: { target: 'es2023' } });
  try {
    const intro = Object.entries(define).map(([name, value]) => `const ${name} = ${value};`);
    return (await bundle.generate({ format: 'iife', intro: intro.join('\n') })).output[0].code;
  } finally {
    await bundle.close();
  }
}

export function offline() {
  return {
    name: 'offline',
    apply: 'build',
    buildStart() {
      this.emitFile({ type: 'asset', fileName: 'app.webmanifest', source: JSON.stringify(APP) });
      this.emitFile({ type: 'asset', fileName: 'icon.svg', source: readFileSync(fromApp('logo.svg')) });
    },
    // See src/app/offline/chunks.ts.
    renderChunk: (code, { dynamicImports }) =>
      code.replace(/\bimport\(["'`]\.\/([^"'`]+)["'`]\)/g, (call, name) =>
        dynamicImports.includes(`assets/${name}`) ? `defershImport("./${name}")` : call,
      ),
    generateBundle: {
      order: 'post',
      async handler(_options, bundle) {
        const files = Object.values(bundle).filter(({ fileName }) => !fileName.endsWith('.md'));
        const hash = createHash('sha256');
        for (const { fileName, code, source } of files) hash.update(fileName).update(code ?? source);
        const version = `assets/site-${hash.digest('hex').slice(0, 12)}.json`;
        const names = (optional) => files.filter((file) => isOptional(file) === optional).map((file) => file.fileName);
        const site = { version, core: [...names(false), version], optional: names(true) };
        const tags = `<meta name="defersh-version" content="${version}"><link rel="manifest" href="./app.webmanifest">`;
        bundle['index.html'].source = bundle['index.html'].source.replace('</head>', `${tags}</head>`);
        this.emitFile({ type: 'asset', fileName: version, source: JSON.stringify(site) });
        this.emitFile({ type: 'asset', fileName: 'service-worker.js', source: await buildWorker(site) });
      },
    },
  };
}
