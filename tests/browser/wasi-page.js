// The page of wasi.test.ts: a kernel whose tools are fetched from the test's server.
import { pageCommand } from '../../src/app/tools.js';
import { Network } from '../../src/kernel/network.js';
import { wasmCommand } from '../../src/sandbox/wasm.js';
import { TOOLS } from '../../src/tools/index.js';
import { createWasmMachine } from '../support/wasm-machine.js';

const imports = (guest) => ({
  host: {
    async shout(pointer) {
      await guest.write(pointer, (await guest.readString(pointer)).toUpperCase());
      return pointer;
    },
  },
});

const machine = createWasmMachine({ files: { notes: 'hit é\n' }, wasm: { imports } });
machine.registry.register('rg', pageCommand(TOOLS.find(({ names }) => names.includes('rg'))));
for (const name of ['python', 'component', 'spin', 'trap', 'shout']) {
  machine.registry.register(
    name,
    wasmCommand(() => fetch(`/tools/${name}`)),
  );
}

window.download = (allow, url) =>
  new Network({ allow }).fetch(url).then(
    (response) => response.text(),
    (error) => error.message,
  );
window.machine = machine;
