// One run of yq: reads the files, runs the translated program on jq's machine, and prints the results.
import { isScalar } from 'yaml';
import type { Output } from '../../../kernel/io/output.js';
import { CommandError } from '../../failure.js';
import { readProgram } from '../../text/lib/read-program.js';
import type { ToolContext } from '../../tool-context.js';
import { Compiler } from '../jq/engine/compiler.js';
import { Raised } from '../jq/engine/errors.js';
import { Machine } from '../jq/engine/machine.js';
import { Scope } from '../jq/engine/scope.js';
import { JsonSyntaxError, parseAll } from '../jq/json/reader.js';
import { isContainer, isTruthy, type Value } from '../jq/json/values.js';
import { JsonWriter } from '../jq/json/writer.js';
import { parseProgram } from '../jq/syntax/parser.js';
import { CompileError } from '../jq/syntax/tree.js';
import { MemoryMeter } from '../lib/memory-meter.js';
import { PRELUDE } from './prelude.js';
import { type Source, YamlReader } from './reader.js';
import { Translator } from './translator.js';
import { nodeAt, scalarText, YamlWriter } from './writer.js';

export interface Settings {
  /** eval-all: the expression sees all documents at once. */
  all: boolean;
  readsJson: boolean;
  writesJson: boolean;
  indent: number;
  compactSequences: boolean;
  pretty: boolean;
  unwraps: boolean;
  separates: boolean;
  inPlace: boolean;
}

/** A document, and where it is from. */
type Input = Source & { index: number; file: number; name: string };

const NO_HOST = {
  filename: null,
  lineNumber: 0,
  searchList: [],
  next: () => undefined,
  printError() {},
  describeModule: () => null,
};
const JSON_BYTES_PER_CHARACTER = 16;

export class Evaluation {
  printed = 0;
  /** Whether some result was neither null nor false. */
  matched = false;
  readonly #ctx: ToolContext;
  readonly #settings: Settings;
  readonly #reader: YamlReader;
  readonly #inputs: Input[] = [];
  /** How the first file was saved, which an edit in place keeps. */
  #saved = { mark: '', newline: '\n' };
  #previous: Input | undefined;

  constructor(ctx: ToolContext, settings: Settings) {
    this.#ctx = ctx;
    this.#settings = settings;
    this.#reader = new YamlReader(ctx);
  }

  /** With no paths, the input is null. */
  async read(paths: string[]): Promise<void> {
    if (paths.length === 0) this.#inputs.push({ value: null, index: 0, file: 0, name: '' });
    for (const [file, name] of paths.entries()) {
      const text = await readProgram(this.#ctx, name, name);
      if (file === 0 && this.#settings.inPlace)
        this.#saved = { mark: text[0] === '\ufeff' ? text[0] : '', newline: /^[^\n]*\r\n/.test(text) ? '\r\n' : '\n' };
      for (const [index, source] of (await this.#parse(text, name, this.#settings.readsJson)).entries())
        this.#inputs.push({ ...source, index, file, name });
    }
  }

  async #parse(text: string, name: string, isJson: boolean): Promise<Source[]> {
    try {
      if (!text.isWellFormed() || text.includes('\0'))
        throw new CommandError('it is not UTF-8 text; convert it with iconv');
      if (!isJson) return await this.#reader.read(text.replace(/^\ufeff/, '').replace(/\r\n?/g, '\n'));
      this.#ctx.memory.take(JSON_BYTES_PER_CHARACTER * text.length);
      return parseAll(text).map((value) => ({ value }));
    } catch (error) {
      const isBadInput = error instanceof CommandError || error instanceof JsonSyntaxError;
      throw isBadInput ? new CommandError(`bad file '${name}': ${error.message}`) : error;
    }
  }

  async #constants({ prerequisites }: Translator): Promise<Scope> {
    const all = this.#inputs.map(({ index, file, name, value }) => [index, file, name, value]);
    let scope = new Scope().define('$_all', { kind: 'constant', value: all });
    for (const [index, needed] of prerequisites.entries()) {
      const [name, text] =
        'file' in needed ? [needed.file, await readProgram(this.#ctx, needed.file, needed.file)] : ['env', needed.yaml];
      const values = (await this.#parse(text, name, false)).map(({ value }) => value);
      scope = scope.define(`$_input${index}`, { kind: 'constant', value: values.length > 1 ? values : values[0] });
    }
    return scope;
  }

  async run(expression: string, output: Output): Promise<void> {
    const ctx = this.#ctx;
    const { all, indent, compactSequences, pretty, inPlace } = this.#settings;
    const translator = new Translator(ctx);
    const { placed, gathered } = translator.translate(expression);
    if (all && !gathered && translator.gathers)
      throw new CommandError('with eval-all, only [...], ireduce, + or * can join documents, and it must come first');
    const body =
      all && gathered ? `${gathered} | [if type == "object" then [] else null end, .]` : `[[], $_value] | ${placed}`;
    const text = `${PRELUDE} $_all[.] as [$_document, $_file, $_filename, $_value] | ${body}`;
    const style = {
      indent: Math.max(indent, 2),
      indentSeq: !compactSequences,
      pretty,
      explodes: translator.explodes,
      verifyAliasOrder: inPlace,
    };
    const writer = new YamlWriter(this.#reader, style, ctx.openMemoryAccount());
    const machine = new Machine(ctx, NO_HOST, new MemoryMeter(ctx));
    try {
      const filter = new Compiler(ctx.limits).compile(
        parseProgram(text, ctx.limits).body,
        await this.#constants(translator),
      );
      output.write(this.#saved.mark);
      for (const [position, input] of (all && gathered ? this.#inputs.slice(0, 1) : this.#inputs).entries()) {
        machine.start(filter, position, (result) =>
          machine.wait(this.#print(output, writer, input, result as Value[])),
        );
        for (let pause; (pause = machine.proceed()); ) await pause;
      }
    } catch (error) {
      if (error instanceof Raised) throw new CommandError(machine.toText(error.value));
      // Its place would be one in the translation.
      throw error instanceof CompileError
        ? new CommandError(`bad expression: ${error.message.split(' at <')[0]}`)
        : error;
    }
  }

  async #print(output: Output, writer: YamlWriter, input: Input, [path, value]: Value[]): Promise<void> {
    const { writesJson, unwraps, indent, separates, inPlace } = this.#settings;
    const send = async (text: string): Promise<void> => output.send(text.replaceAll('\n', this.#saved.newline));
    const follows = this.#previous !== undefined && this.#previous !== input;
    const isFirst = this.printed++ === 0;
    this.matched ||= isTruthy(value);
    this.#previous = input;
    const old = nodeAt(input.document, path);
    const frame = old && old === input.document?.contents ? input.document : undefined;
    const isUnchanged = old !== undefined && this.#reader.values.get(old) === value;
    // A document with nothing in it but comments is not a scalar to print.
    const isBlank = frame && isUnchanged && isScalar(old) && old.value === '' && value === null;
    if (unwraps && !isContainer(value) && !(!writesJson && (isBlank || (inPlace && frame)))) {
      const text = isUnchanged && isScalar(old) ? String(old.value) : scalarText(value);
      return send(`${follows && separates && !writesJson ? '---\n' : ''}${text}\n`);
    }
    if (!writesJson) {
      const marksStart =
        separates && (follows || (isFirst && input.index === 0 && frame?.directives?.docStart === true));
      return send(writer.write(value, old, frame, marksStart));
    }
    const json = new JsonWriter({ indent: indent > 0 ? ' '.repeat(indent) : undefined });
    await send(json.start(value));
    while (!json.done) await send(json.more());
    await send('\n');
  }
}
