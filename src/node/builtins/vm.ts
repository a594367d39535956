// There is only one realm, so a context is an object in front of its globals. As in Node, that confines nothing.
import { runtime } from 'builtin:runtime';
import { invalidType, unsupported } from '../runtime/node-error.js';

type Context = Record<PropertyKey, unknown>;
type Options = string | { filename?: string; timeout?: number };

const NODES_OWN =
  /^(process|require|module|exports|Buffer|global|(set|clear)(Timeout|Interval|Immediate)|fetch|__\w+name)$/;
const FUNCTION = /(?<=\bfunction[\s*]+)[\w$]+/g;
const ASSIGNED = /(?<![.\w$])[\w$]+(?=\s*=(?![=>]))|(?<=\bvar\s+)[\w$]+/g;

const contexts = new WeakSet<object>();

function filenameOf(options: Options = {}): string {
  if (typeof options === 'string') return options;
  if (options.timeout !== undefined) unsupported("vm's timeout")();
  return options.filename ?? 'evalmachine.<anonymous>';
}

function readied(code: string): string {
  return runtime.modules.lateCode(code, `${runtime.call('cwd')}/.`);
}

function createContext(context: Context = {}): Context {
  contexts.add(context);
  return context;
}

function runInThisContext(code: string, options?: Options): unknown {
  const filename = filenameOf(options);
  // A package's globals are not the realm's, so its code has to be handed them.
  if (runtime.platform.blocks) return runtime.platform.evaluate(readied(code), filename);
  return runtime.enclose('function(){return eval($code)}', filename, { $code: code })();
}

function runInContext(code: string, context: Context, options?: Options): unknown {
  if (!contexts.has(context)) throw invalidType('contextifiedObject', 'a vm.Context', context);
  const functions = new Set(code.match(FUNCTION));
  const assigned = new Set(code.match(ASSIGNED));
  const scope = new Proxy(context, {
    has: (_, name: string) =>
      !functions.has(name) &&
      name !== 'eval' &&
      (name in context ||
        name === 'globalThis' ||
        NODES_OWN.test(name) ||
        (assigned.has(name) && !(name in globalThis))),
    get: (_, name) => (name === 'globalThis' ? context : context[name]),
  });
  // A declared function lands beside the `eval`, from where it is fetched for the context.
  const run = runtime.enclose<[unknown, (name: string) => unknown]>(
    'function($scope,$code){with($scope)return[eval($code),($name)=>eval(`typeof ${$name}=="function"&&${$name}`)]}',
    filenameOf(options),
    {},
  );
  const [result, lookUp] = Reflect.apply(run, context, [scope, readied(code)]) as ReturnType<typeof run>;
  for (const name of functions) {
    const value = lookUp(name);
    if (value && value !== (globalThis as Context)[name]) context[name] = value;
  }
  return result;
}

function compileFunction(code: string, parameters: string[] = [], options?: Options): unknown {
  return runtime.enclose(`function(${parameters.join()}){${readied(code)}\n}`, filenameOf(options), {});
}

class Script {
  readonly #code: string;
  readonly #filename: string;

  constructor(code: string, options?: Options) {
    this.#code = String(code).replace(/^#!/, '//');
    this.#filename = filenameOf(options);
    // This is where a syntax error is thrown.
    compileFunction(this.#code, [], options);
  }

  runInThisContext(options?: object): unknown {
    return runInThisContext(this.#code, { ...options, filename: this.#filename });
  }

  runInContext(context: Context, options?: object): unknown {
    return runInContext(this.#code, context, { ...options, filename: this.#filename });
  }

  runInNewContext(context?: Context, options?: object): unknown {
    return this.runInContext(createContext(context), options);
  }
}

export default {
  Script,
  compileFunction,
  createContext,
  createScript: (code: string, options?: Options): Script => new Script(code, options),
  isContext: (value: object): boolean => contexts.has(value),
  runInContext,
  runInNewContext: (code: string, context?: Context, options?: Options): unknown =>
    runInContext(code, createContext(context), options),
  runInThisContext,
};
