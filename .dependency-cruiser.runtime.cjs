// The imports that run when a module loads. Those of types are gone by then, and a lazy `import()` runs only after its
// importer has loaded, so neither can meet a half-made module, and both are left out. This is a pass of its own because
// the tool finds one circle for each import, and a harmless one through types would hide a real one.

// Within the shell, a folder imports none of those after it. Its ways back are in src/shell/state/interpreter.ts.
const shellLayers = ['syntax', 'state', 'expand', 'interp', 'builtins'];

module.exports = {
  forbidden: [
    { name: 'no-circle-at-run-time', severity: 'error', from: {}, to: { circular: true } },
    ...shellLayers.slice(0, -1).map((folder, index) => ({
      name: `shell-${folder}-layer`,
      severity: 'error',
      from: { path: `^src/shell/${folder}/` },
      to: { path: `^src/shell/(${shellLayers.slice(index + 1).join('|')})/` },
    })),
  ],
  options: {
    doNotFollow: { path: 'node_modules' },
    exclude: { dynamic: true },
    tsPreCompilationDeps: false,
    tsConfig: { fileName: 'tsconfig.json' },
  },
};
