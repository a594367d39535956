import { ITEM_BYTES, type MemoryAccount } from '../../../kernel/memory.js';
import { VFSError } from '../../../kernel/errors.js';
import type { Input } from '../../../kernel/io/input.js';
import { CHUNK_BYTES } from '../../../kernel/io/open-file.js';
import type { RegexOptions } from '../../../text/regex/index.js';
import { defineCommand } from '../../define.js';
import type { DefinedCommand } from '../../spec.js';
import { UsageError } from '../../failure.js';
import { fileOf } from '../../inputs.js';
import { lastGiven } from '../../options.js';
import type { Closable, ToolContext } from '../../tool-context.js';
import { versionText } from '../../versions.js';
import { readProgram } from '../lib/read-program.js';
import { LONG_TEXT, runSteps } from '../lib/steps.js';
import { unread } from '../lib/unread.js';
import { FileFinder } from './files.js';
import { GREP_OPTIONS, type GrepArguments, rewriteContextDigits } from './options.js';
import { Printer } from './printer.js';
import { Search } from './search.js';
import { type Settings, settingsOf } from './settings.js';

/** Only a huge line makes a block this long. */
const HUGE_BLOCK = 1 << 21;

async function linesOf(ctx: ToolContext, path: string): Promise<string[]> {
  const text = await readProgram(ctx, path, path);
  const lines: string[] = [];
  for (let start = 0, end; start < text.length; start = end + 1) {
    end = text.indexOf('\n', start);
    if (end < 0) end = text.length;
    ctx.memory.take(ITEM_BYTES);
    lines.push(text.slice(start, end));
    const pause = ctx.tick();
    if (pause) await pause;
  }
  return lines;
}

async function writeBacklog(ctx: ToolContext, { backlog }: Printer, { coding }: Settings): Promise<void> {
  let batch = '';
  for (const pieces of backlog.splice(0)) {
    for (const piece of pieces) {
      const pause = ctx.checkpoint();
      if (pause) await pause;
      if ((batch += piece).length < CHUNK_BYTES) continue;
      await ctx.stdout.send(coding.toOutput(batch));
      batch = '';
    }
  }
  await ctx.stdout.send(coding.toOutput(batch));
}

async function searchInput(
  ctx: ToolContext,
  input: Input,
  settings: Settings,
  printer: Printer,
  held: MemoryAccount,
): Promise<Search> {
  const { delimiter, regex, coding } = settings;
  const search = new Search(settings, printer);
  const mayWait = fileOf(input).position === undefined;
  if (mayWait) ctx.stdout.write(printer.take());
  for (let text; !search.done && (text = await coding.readBlock(input, delimiter)); ) {
    // With a pattern that may be slow, one line at a time keeps the search interruptible.
    const goesByLine = regex.costly || text.length > (regex.backtracks ? CHUNK_BYTES : HUGE_BLOCK);
    for (let at = 0, end; at < text.length; at = end) {
      end = (goesByLine && !search.done && text.indexOf(delimiter, at) + 1) || text.length;
      const part = text.slice(at, end);
      const isSlow = goesByLine && !search.done && part.length > LONG_TEXT;
      search.feed(part, isSlow ? await runSteps(ctx, search.matchesInSteps(part)) : undefined);
      if (printer.backlog.length > 0) await writeBacklog(ctx, printer, settings);
      const pause = goesByLine && ctx.checkpoint();
      if (pause) await pause;
    }
    if (settings.before > 0) held.hold(search.heldBytes);
    if (mayWait || printer.output.length >= CHUNK_BYTES) await ctx.stdout.send(printer.take());
  }
  if (settings.maxCount === search.count) unread(input, coding.byteLength(search.leftover));
  return search;
}

async function grep(ctx: ToolContext, parsed: GrepArguments, syntax: RegexOptions['syntax']): Promise<number | void> {
  const { options, operands, given } = parsed;
  if (options.version) return ctx.stdout.write(versionText(ctx.name));
  const sources = options.regexp.length + options.file.length > 0 ? options.regexp : operands.splice(0, 1);
  if (sources.length + options.file.length === 0) throw new UsageError('no pattern given');
  let patterns = sources.flatMap((source) => source.split('\n'));
  for (const path of options.file) patterns = patterns.concat(await linesOf(ctx, path));
  const excludeLists = new Map<string, string[]>();
  for (const path of options.excludeFrom) excludeLists.set(path, await linesOf(ctx, path));

  const settings = await runSteps(ctx, settingsOf(ctx, parsed, patterns, syntax));
  const { report } = settings;
  const matchesNothing = settings.maxCount === 0 || (patterns.length === 0 && !options.invertMatch);
  if (matchesNothing && report !== 'filesWithoutMatch') return 1;
  const printer = new Printer(settings);
  const naming = lastGiven(given, 'withFilename', 'noFilename');
  const output = fileOf(ctx.stdout);
  const outputPath = report === 'lines' && output?.position !== undefined ? output.path : undefined;
  const held = ctx.openMemoryAccount();
  let matched = false;
  let failed = false;

  function warn(message: string): void {
    ctx.stdout.write(printer.take());
    ctx.warn(message);
  }

  function fail(name: string, reason: unknown): void {
    if (typeof reason !== 'string' && !(reason instanceof VFSError)) throw reason;
    failed = true;
    if (!options.noMessages) warn(`${name}: ${typeof reason === 'string' ? reason : reason.description}`);
  }

  for (const candidate of new FileFinder(ctx, parsed, excludeLists, fail).find(operands)) {
    const pause = ctx.tick();
    if (pause) await pause;
    if (!candidate) continue;
    const { path, nested } = candidate;
    const name = path === '-' ? options.label : path;
    let input: Closable<Input> | undefined;
    try {
      input = ctx.openInput(path);
      const file = fileOf(input);
      if (file.path === outputPath && settings.maxCount > 1) {
        fail(name, 'input file is also the output');
        continue;
      }
      const numberWidth = !options.initialTab ? 0 : file.position === undefined ? 19 : `${file.stat().size}`.length;
      printer.startFile(name, naming ? naming === 'withFilename' : nested || operands.length > 1, numberWidth);
      const { count, matchedBinary } = await searchInput(ctx, input, settings, printer, held);
      matched ||= count > 0;
      if (matched && report === 'quiet') return 0;
      if (matchedBinary) warn(`${name}: binary file matches`);
      if (report === 'count') printer.count(count);
      else if (report === (count > 0 ? 'filesWithMatches' : 'filesWithoutMatch')) printer.name();
    } catch (error) {
      fail(name, error);
      if (input && report === 'count') printer.count(0);
    } finally {
      input?.close();
    }
  }
  await ctx.stdout.send(printer.take());
  return failed ? 2 : matched ? 0 : 1;
}

export function defineGrep(name: string, summary: string, syntax: RegexOptions['syntax']): DefinedCommand {
  return defineCommand({
    name,
    summary,
    usage: ['[OPTION]... PATTERNS [FILE]...', '[OPTION]... -e PATTERNS... | -f FILE... [FILE]...'],
    description: `PATTERNS holds one pattern a line. The status is 0 if a line was selected, 1 if none was, and 2 on an error.

Text is UTF-8 unless the locale is C, and without -a '.' also matches a stray byte. Directories are searched in name order.
-P has no recursion or conditions, and of the verbs only (*SKIP) and (*FAIL).
 A search with backreferences that takes too many steps is an error.`,
    options: GREP_OPTIONS,
    rewrite: rewriteContextDigits,
    failureStatus: 2,
    run: (ctx, parsed) => grep(ctx, parsed, syntax),
  });
}

export default defineGrep('grep', 'print lines that match patterns', 'basic');
