import { defineCommand } from '../../define.js';
import { CommandError, UsageError } from '../../failure.js';
import { replaceFile } from '../../replace-file.js';
import { readProgram } from '../../text/lib/read-program.js';
import { Evaluation } from './evaluation.js';

const FORMATS = ['auto', 'yaml', 'yml', 'y', 'json'] as const;

/** Takes `-o=json` as well as `-o json`. */
function rewriteEquals(args: string[]): string[] {
  return args.map((arg) => arg.replace(/^-r=/, '--unwrapScalar=').replace(/^(-[a-zA-Z]*[opI])=/, '$1'));
}

export default defineCommand({
  name: 'yq',
  summary: 'query and edit YAML',
  usage: ['[eval] [OPTION]... [EXPRESSION] [FILE]...', 'eval-all [OPTION]... [EXPRESSION] [FILE]...'],
  description: `EXPRESSION is in the language of mikefarah's yq 4, as in: yq -i '.image.tag = strenv(TAG)' values.yaml
It has paths, slices, .., variables, "\\(...)", [...], {...}, ireduce, and | , = |= += -= *= + - * / % // == != < <= > >=
and or. Its functions are select, del, with, map, map_values, filter, with_entries, to_entries, from_entries, sort,
sort_by, sort_keys, reverse, unique, unique_by, group_by, pick, omit, flatten, explode(.), length, keys, has, min, max,
any, all, any_c, all_c, not, contains, test, capture, sub, split, join, upcase, downcase, trim, to_string, to_number,
from_json, kind, tag, error, env, strenv, load, di, fi, filename, @base64, @base64d, @json and @uri. Anything else is an
error. With eval-all, an expression that starts with [...], ireduce, + or * takes from all documents at once.

What is not edited keeps its comments, quotes and anchors. Unlike the real one, it also keeps blank lines, CRLF and a
byte order mark, takes a * in a quoted key literally, and prints --- between the results of any two documents. An edit
through an alias changes a copy and not the anchor. tag gives only the standard tags, and dates are strings.`,
  options: {
    inplace: { short: 'i', help: 'write the result to the first FILE, if all goes well' },
    nullInput: { short: 'n', help: 'read nothing, and start from null' },
    inputFormat: {
      short: 'p',
      value: 'FORMAT',
      choices: FORMATS,
      default: 'auto',
      help: "yaml or json; by default as the first FILE's suffix says",
    },
    outputFormat: { short: 'o', value: 'FORMAT', choices: FORMATS, default: 'auto', help: 'the same for the output' },
    prettyPrint: { short: 'P', long: 'prettyPrint', help: 'write YAML in block style, with quotes only where needed' },
    indent: { short: 'I', value: 'N', default: '2', help: 'indent with N spaces; 0 puts JSON on one line' },
    yamlCompactSeqIndent: { short: 'c', help: 'do not indent a list under its key' },
    unwrapScalar: {
      short: 'r',
      long: 'unwrapScalar',
      value: 'BOOL',
      implied: 'true',
      valueOnLongOnly: true,
      choices: ['true', 'false'],
      help: 'print strings without quotes, which is the default for YAML',
    },
    noDoc: { short: 'N', help: 'print no --- between documents' },
    exitStatus: { short: 'e', help: 'fail unless some result is neither null nor false' },
    fromFile: { value: 'FILE', help: 'read EXPRESSION from FILE' },
    expression: { value: 'EXPRESSION', help: 'give EXPRESSION, even if a file has that name' },
    always: { short: 'M', long: ['no-colors', 'yaml-fix-merge-anchor-to-spec'], help: 'no effect: this is always so' },
  },
  shortForms: { help: 'h', version: 'V' },
  refused: `-C --colors -f --front-matter -0 --nul-output -s --split-exp --split-exp-file -v --verbose --header-preprocess
    --string-interpolation --csv-separator --properties-separator --security-disable-env-ops --security-disable-file-ops`,
  rewrite: rewriteEquals,
  async run(ctx, { options, operands }) {
    const mode = /^(e|eval|ea|eval-all)$/.test(operands[0]) ? operands.shift() : undefined;
    const all = mode === 'ea' || mode === 'eval-all';
    const { fromFile, inplace, inputFormat, outputFormat } = options;
    const startsWithFile =
      operands.length === 0 || operands[0] === '-' || ctx.vfs.tryStat(operands[0])?.type === 'file';
    const expression =
      fromFile === undefined
        ? (options.expression ?? (startsWithFile ? '.' : (operands.shift() as string)))
        : await readProgram(ctx, fromFile, fromFile);
    const [first = '-'] = operands;
    if (options.nullInput && operands.length > 0) throw new UsageError('-n takes no FILE');
    if (inplace && (first === '-' || (operands.length > 1 && !all)))
      throw new UsageError('-i takes one FILE, or several with eval-all');
    if (operands.length === 0 && !options.nullInput && ctx.stdin.isTTY) throw new UsageError('missing FILE');
    if (!/^\d\d?$/.test(options.indent)) throw new UsageError(`invalid indent ‘${options.indent}’`);
    if (inputFormat === 'auto' && /\.(xml|toml|[ct]sv|properties|ini|lua|hcl|tf)$/i.test(first))
      throw new CommandError(`${first}: only YAML and JSON are supported`);

    const namesJson = inputFormat === 'auto' && /\.json$/i.test(first);
    const writesJson = outputFormat === 'auto' ? namesJson : outputFormat === 'json';
    const evaluation = new Evaluation(ctx, {
      all,
      readsJson: namesJson || inputFormat === 'json',
      writesJson,
      indent: Number(options.indent),
      compactSequences: options.yamlCompactSeqIndent,
      pretty: options.prettyPrint,
      unwraps: options.unwrapScalar ? options.unwrapScalar === 'true' : !writesJson,
      separates: !options.noDoc,
      inPlace: inplace,
    });
    await evaluation.read(operands.length > 0 || options.nullInput ? operands : ['-']);
    const evaluate = async (output: typeof ctx.stdout): Promise<void> => {
      await evaluation.run(expression, output);
      if (options.exitStatus ? !evaluation.matched : inplace && evaluation.printed === 0)
        throw new CommandError('no matches found');
    };
    await (inplace ? replaceFile(ctx, ctx.vfs.realpath(first), evaluate) : evaluate(ctx.stdout));
  },
});
