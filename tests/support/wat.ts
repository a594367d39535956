import loadWabt from 'wabt';

const wabt = await loadWabt();

/** Assembles WebAssembly text. */
export function assemble(text) {
  const module = wabt.parseWat('fixture.wat', text, { exceptions: true, multi_memory: true, threads: true });
  try {
    return new Uint8Array(module.toBinary({}).buffer);
  } finally {
    module.destroy();
  }
}

const TYPES = { i: 'i32', I: 'i64', f: 'f64' };
const types = (letters) => Array.from(letters, (letter) => TYPES[letter]).join(' ');

/**
 * A WASI command whose `_start` is `body`. `imports` maps `module.name`, or a preview 1 name, to a signature such as
 * `iI>i`; each is called as `$name`. `data` maps addresses to strings. `$print(pointer, length)` and `$exit` are given.
 */
export function command(
  body,
  { imports = {}, data = {}, pages = '1', extra = '', wasi = 'wasi_snapshot_preview1' } = {},
) {
  const declarations = Object.entries({ fd_write: 'iiii>i', proc_exit: 'i>', ...imports }).map(([path, signature]) => {
    const [name, module = wasi] = path.split('.').reverse();
    const [params, result] = signature.split('>');
    return `(import "${module}" "${name}" (func $${name} (param ${types(params)}) (result ${types(result)})))`;
  });
  const escape = (text) => Buffer.from(text).toString('hex').replace(/../g, '\\$&');
  return assemble(`(module ${declarations.join('\n')}
    (memory (export "memory") ${pages})
    ${Object.entries(data)
      .map(([at, text]) => `(data (i32.const ${at}) "${escape(text)}")`)
      .join('\n')}
    (func $exit (param i32) (call $proc_exit (local.get 0)))
    (func $print (param i32 i32)
      (i32.store (i32.const 0) (local.get 0))
      (i32.store (i32.const 4) (local.get 1))
      (drop (call $fd_write (i32.const 1) (i32.const 0) (i32.const 1) (i32.const 8))))
    ${extra}
    (func (export "_start") (local $x i32) ${body}))`);
}

/** A call whose arguments are numbers (i32), bigints (i64) or expressions. */
export function call(name, ...args) {
  const operand = (arg) =>
    typeof arg === 'string' ? arg : `(${typeof arg === 'bigint' ? 'i64' : 'i32'}.const ${arg})`;
  return `(call $${name} ${args.map(operand).join(' ')})`;
}

export const load = (address) => `(i32.load (i32.const ${address}))`;
export const SPIN = '(loop $spin (br $spin))';
