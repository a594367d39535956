// A folder imports only from the layers before it. Folders that share a layer do not import each other.
const layers = [
  ['defer'],
  ['text'],
  ['kernel'],
  ['shell', 'commands'],
  ['workers'],
  ['wasi'],
  ['node'],
  ['pkg'],
  ['tools'],
  ['sandbox'],
  ['terminal'],
  ['app'],
  ['cli'],
];

const layerRules = layers.flatMap((layer, index) =>
  layer.map((folder) => ({
    name: `${folder}-layer`,
    severity: 'error',
    // Lifo's `attach` is a method of the sandbox, so that one file loads the terminal, on demand.
    from: { path: `^src/${folder}/`, pathNot: '^src/sandbox/attachment\\.ts$' },
    to: { path: '^src/', pathNot: `^src/(${[folder, ...layers.slice(0, index).flat()].join('|')})/` },
  })),
);

module.exports = {
  forbidden: [
    ...layerRules,
    { name: 'defer-stands-alone', severity: 'error', from: { path: '^src/defer/' }, to: { pathNot: '^src/defer/' } },
  ],
  options: {
    doNotFollow: { path: 'node_modules' },
    tsPreCompilationDeps: true,
    tsConfig: { fileName: 'tsconfig.json' },
  },
};
