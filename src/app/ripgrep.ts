import url from 'virtual:ripgrep-url';
import { wasmCommand } from '../sandbox/wasm.js';
import { readingPipedInput } from '../wasi/ripgrep-input.js';

export default readingPipedInput(wasmCommand(() => fetch(url)));
