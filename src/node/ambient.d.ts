// Each file in builtins/ is bundled alone, and evaluated anew for each command: see scripts/node-runtime-plugin.mjs.
// A `builtin:` import is that command's own copy of another.

declare module 'builtin:runtime' {
  export const runtime: import('./runtime/runtime.js').Runtime;
}
/** In QuickJS only. */
declare module 'builtin:engine' {
  export const engine: import('./quickjs/natives.js').Natives;
}
/** The web's `crypto`. The global of that name may be Node's module, as it is under `node -e`. */
declare module 'builtin:random' {
  export const crypto: Crypto;
}
declare module 'builtin:buffer' {
  export { Buffer } from 'buffer';
}
declare module 'builtin:events' {
  export { EventEmitter } from 'events';
}
declare module 'builtin:stream' {
  export { Readable, Transform, Writable } from 'stream';
}
declare module 'builtin:string_decoder' {
  export { StringDecoder } from 'string_decoder';
}
declare module 'builtin:util' {
  export { inspect, isDeepStrictEqual, promisify } from 'util';
}

// The libraries behind some of the built-ins.
declare module 'events/events.js' {
  export { default } from 'events';
}
declare module 'path-browserify' {
  export { default } from 'path';
}
declare module 'readable-stream/lib/stream.js' {
  export { default } from 'stream';
}
declare module 'string_decoder/lib/string_decoder.js' {
  export { StringDecoder } from 'string_decoder';
}

/** The CommonJS source of each built-in, by name. */
declare module 'virtual:node-builtins' {
  const sources: Record<string, string>;
  export default sources;
}

/** What `node` needs besides the built-ins. */
declare module 'virtual:node-engine' {
  const parts: {
    /** The Worker's script. */
    worker: string;
    /** The first script that QuickJS runs. */
    guest: string;
    /** The CommonJS source of the web's globals that QuickJS lacks, by name. */
    webGlobals: Record<string, string>;
    /** QuickJS, gzipped and in base64. */
    engine: string;
  };
  export default parts;
}
