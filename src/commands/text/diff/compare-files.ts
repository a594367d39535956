import { compileRegex } from '../../../text/regex/index.js';
import { strftime } from '../../../text/strftime.js';
import { UsageError } from '../../failure.js';
import type { ToolContext } from '../../tool-context.js';
import { isByteLocale } from '../lib/byte-locale.js';
import { byteStringToText, ByteStringWriter, textToByteString } from '../lib/byte-strings.js';
import { runSteps } from '../lib/steps.js';
import { compareLines } from './compare-lines.js';
import type { Change } from '../../../text/edit-script.js';
import { contextFormat, edFormat, type Format, normalFormat, rcsFormat, type Style, unifiedFormat } from './formats.js';
import { Lines } from './lines.js';
import { sideBySideFormat, templateFormat, type Templates } from './merged-formats.js';
import type { DiffOptions } from './options.js';

export interface Content {
  path: string;
  /** A byte string. */
  text: string;
  mtime: number;
}

// A file with a NUL this near its start is binary.
const SNIFFED_BYTES = 4096;

function templatesOf(options: DiffOptions): Templates | undefined {
  const { ifdef: name, lineFormat, oldGroupFormat, newGroupFormat, changedGroupFormat } = options;
  if (!Object.entries(options).some(([key, value]) => value !== undefined && /Format$|^ifdef$/.test(key)))
    return undefined;
  const line = (given: string | undefined): string => textToByteString(given ?? lineFormat ?? '%l\n');
  const old =
    name === undefined ? (oldGroupFormat ?? changedGroupFormat ?? '%<') : `#ifndef ${name}\n%<#endif /* ! ${name} */\n`;
  const added =
    name === undefined ? (newGroupFormat ?? changedGroupFormat ?? '%>') : `#ifdef ${name}\n%>#endif /* ${name} */\n`;
  const changed =
    name === undefined
      ? (changedGroupFormat ?? old + added)
      : `#ifndef ${name}\n%<#else /* ${name} */\n%>#endif /* ${name} */\n`;
  const groups = [old, added, changed, options.unchangedGroupFormat ?? '%='].map(textToByteString);
  if (groups.some((group) => group.includes('%(')))
    throw new UsageError('conditions in group formats are not supported');
  return {
    lines: {
      old: line(options.oldLineFormat),
      new: line(options.newLineFormat),
      unchanged: line(options.unchangedLineFormat),
    },
    groups: { old: groups[0], new: groups[1], changed: groups[2], unchanged: groups[3] },
  };
}

/** `showsAll` is for the formats that print even files that are the same. */
function chooseFormat(options: DiffOptions): { format: Format; showsAll: boolean } {
  if (!/^[1-9]\d{0,5}$/.test(options.width)) throw new UsageError(`invalid width '${options.width}'`);
  const templates = templatesOf(options);
  const common = options.suppressCommonLines ? 'none' : options.leftColumn ? 'left' : 'both';
  const asked = [
    options.normal && normalFormat,
    (options.context ?? options.contextLines) !== undefined && contextFormat,
    (options.unified ?? options.unifiedLines) !== undefined && unifiedFormat,
    options.ed && edFormat,
    options.rcs && rcsFormat,
    options.sideBySide && sideBySideFormat(Number(options.width), common),
    templates && templateFormat(templates),
  ].filter((format) => typeof format === 'function');
  if (asked.length > 1) throw new UsageError('conflicting output style options');
  const showsAll = !options.brief && (!!templates || (options.sideBySide && common !== 'none'));
  return { format: asked[0] ?? (options.showCFunction ? contextFormat : normalFormat), showsAll };
}

function lineTest(patterns: string[]): ((line: string) => boolean) | undefined {
  if (patterns.length === 0) return undefined;
  const regex = compileRegex(patterns, { syntax: 'basic' });
  return (line) => regex.test(byteStringToText(line).replace(/\n$/, ''));
}

export function quoteIfNeeded(path: string): string {
  return /[\0- "\\]/.test(path) ? JSON.stringify(path) : path;
}

/** Returns a function that prints how two files differ, after `banner`, and gives the exit status. */
export function fileComparer(
  ctx: ToolContext,
  options: DiffOptions,
): (files: Content[], banner: string) => Promise<number> {
  const { format, showsAll } = chooseFormat(options);
  const hasContext = format === unifiedFormat || format === contextFormat;
  const contextText = options.unifiedLines ?? options.contextLines ?? ((options.unified ?? options.context) || '3');
  if (!/^\d+$/.test(contextText)) throw new UsageError(`invalid context length '${contextText}'`);
  const style: Omit<Style, 'labels'> = {
    ...options,
    colored: options.color === 'always' || (options.color === 'auto' && ctx.stdout.isTTY && !ctx.env.NO_COLOR),
    context: hasContext ? Number(contextText) : 0,
    isHeading: lineTest([...options.showFunctionLine, ...(options.showCFunction ? ['^[[:alpha:]$_]'] : [])]),
  };
  const matchesIgnored = lineTest(options.ignoreMatchingLines);
  const blank =
    options.ignoreAllSpace || options.ignoreSpaceChange || options.ignoreTrailingSpace ? /^[ \t-\r]*$/ : /^\n$/;
  const isIgnoredLine = (line: string): boolean =>
    (options.ignoreBlankLines && blank.test(line)) || !!matchesIgnored?.(line);
  const timeFormat = format === contextFormat && isByteLocale(ctx.env) ? '%a %b %e %T %Y' : '%F %T.%N %z';

  return async (files, banner) => {
    const names = files.map(({ path }, side) => options.label[side] ?? path).join(' and ');
    const say = (message: string, status: number): number => {
      if (status !== 0 || options.reportIdenticalFiles) ctx.stdout.write(`${message}\n`);
      return status;
    };
    const same = (): number => say(`Files ${names} are identical`, 0);
    const isBinary = !options.text && files.some(({ text }) => text.slice(0, SNIFFED_BYTES).includes('\0'));
    if (files[0].text === files[1].text && (isBinary || !showsAll)) return same();
    if (isBinary) return say(`${options.brief ? 'Files' : 'Binary files'} ${names} differ`, 1);

    // A script for ed cannot say that a file lacks its last newline.
    const unsayable = options.ed && !options.brief ? files.filter(({ text }) => text && !text.endsWith('\n')) : [];
    const linesOf = (file: Content): Promise<Lines> => {
      const text = unsayable.includes(file) ? `${file.text}\n` : file.text;
      return runSteps(ctx, Lines.of(options.stripTrailingCr ? text.replaceAll('\r\n', '\n') : text, ctx));
    };
    const [before, after] = [await linesOf(files[0]), await linesOf(files[1])];
    const changes = await runSteps(ctx, compareLines(before, after, options, style.context));
    const isIgnorable = ({ start, end, newStart, newEnd }: Change): boolean =>
      before.every(start, end, isIgnoredLine) && after.every(newStart, newEnd, isIgnoredLine);
    const differs = !changes.every(isIgnorable);
    if (differs && options.brief) return say(`Files ${names} differ`, 1);
    if (differs || showsAll) {
      const labels = files.map(({ path, mtime }, side) =>
        textToByteString(options.label[side] ?? `${quoteIfNeeded(path)}\t${strftime(timeFormat, mtime, ctx.env.TZ)}`),
      );
      const writer = new ByteStringWriter(ctx.stdout);
      ctx.stdout.write(banner);
      for (const piece of format({ before, after, changes, isIgnorable }, { ...style, labels })) {
        writer.write(piece);
        if (writer.full) await writer.flush();
      }
      await writer.flush();
    }
    for (const { path } of unsayable) ctx.warn(`${path}: No newline at end of file\n`);
    return unsayable.length > 0 ? 2 : differs ? 1 : same();
  };
}
