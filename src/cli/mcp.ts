// `defersh mcp`: serves a sandbox to an agent over the Model Context Protocol, on stdin and stdout.
import { once } from 'node:events';
import { existsSync, statSync } from 'node:fs';
import type { CallToolResult, McpServer } from '@modelcontextprotocol/server';
import { UsageError } from '../commands/failure.js';
import type { ParsedArguments } from '../commands/options.js';
import { runWithDefer } from '../defer/scope.js';
import { VERSION } from '../kernel/version.js';
import { Sandbox } from '../sandbox/sandbox.js';
import { AgentSession, type Answer } from './agent-session.js';
import { type MCP, sandboxOptions, timeoutMs } from './arguments.js';
import { Overlays } from './overlays.js';
import { countOf, describeStrays, listChanges, reportDropped } from './review.js';
import { enter } from './run-shell.js';
import { addTools } from './tools.js';

type Library = typeof import('@modelcontextprotocol/server');

const PEER = '@modelcontextprotocol/server';
const DEFAULT_TIMEOUT_MS = 120_000;
const MOST_CHANGES_ASKED = 50;

const toResult = ({ text, failed = false }: Answer): CallToolResult => ({
  content: [{ type: 'text', text }],
  isError: failed,
});

async function loadLibrary(): Promise<[Library, typeof import('@modelcontextprotocol/server/stdio')]> {
  try {
    return [await import('@modelcontextprotocol/server'), await import('@modelcontextprotocol/server/stdio')];
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ERR_MODULE_NOT_FOUND') throw error;
    throw new Error(`mcp needs a package that is not installed: npm install ${PEER}`, { cause: error });
  }
}

function describeSandbox(sandbox: Sandbox): string {
  const mounts = Array.from(sandbox.kernel.volume.mounts, ([path, { mount }]) => {
    if (mount.readOnly) return `${path} is a real folder, and read-only.`;
    if (mount.kind !== 'overlay')
      return `${path} is a real folder. What you write there is real at once, and cannot be rolled back.`;
    return `${path} is a real folder. What you write there stays in memory until the person agrees to apply it.`;
  });
  return [
    `A bash-compatible sandbox with GNU's usual tools, awk, sed and jq. It starts in ${sandbox.cwd}.`,
    ...mounts,
  ].join('\n');
}

function addSandboxTools(server: McpServer, { fromJsonSchema }: Library, session: AgentSession, about: string): void {
  server.registerTool(
    'run',
    {
      description: `Runs a bash script. Files, variables and the directory last from one call to the next.\n${about}`,
      inputSchema: fromJsonSchema<{ script: string; timeout?: number; stdin?: string }>({
        type: 'object',
        properties: {
          script: { type: 'string' },
          timeout: { type: 'number', exclusiveMinimum: 0, description: "Seconds, up to the server's own limit" },
          stdin: { type: 'string' },
        },
        required: ['script'],
        additionalProperties: false,
      }),
    },
    ({ script, timeout, stdin }, { mcpReq: { signal } }) =>
      session.inTurn(() => session.run(script, { seconds: timeout, stdin, signal })).then(toResult),
  );
  server.registerTool(
    'changes',
    {
      description: 'Lists the files that were added, modified or removed since the start or the last apply.',
      inputSchema: fromJsonSchema<{ diff?: boolean }>({
        type: 'object',
        properties: { diff: { type: 'boolean', description: 'Also give the diff' } },
        additionalProperties: false,
      }),
      annotations: { readOnlyHint: true },
    },
    ({ diff = false }) => session.inTurn(() => session.changes(diff)).then(toResult),
  );
  server.registerTool(
    'rollback',
    {
      description: 'Puts back files, variables and the directory as they were at the start or the last apply.',
      inputSchema: fromJsonSchema<{ runs?: number }>({
        type: 'object',
        properties: {
          runs: { type: 'integer', minimum: 1, description: 'Take back only this many of the latest runs' },
        },
        additionalProperties: false,
      }),
    },
    ({ runs }) => session.inTurn(() => session.rollBack(runs)).then(toResult),
  );
}

/** The question goes to the client, which shows it to the person. No argument of the agent's can answer it. */
function addApplyTool(server: McpServer, library: Library, session: AgentSession): void {
  const { acceptedContent, fromJsonSchema, inputRequired } = library;
  let askedAbout: string | undefined;
  server.registerTool(
    'apply',
    {
      description: 'Asks the person whether to write the changes to their real folders, and does so if they agree.',
      inputSchema: fromJsonSchema({ type: 'object', additionalProperties: false }),
    },
    (_none, { mcpReq: { inputResponses } }) =>
      session.inTurn(async () => {
        const { overlays } = session;
        const [pending, strays] = [overlays.changes(), overlays.strays()];
        if (pending.length === 0) return toResult({ text: 'There is nothing to apply.' });
        const warning = strays.length > 0 ? `\n${describeStrays(strays)}` : '';
        const about = listChanges(pending) + warning + (await overlays.diff()).text;
        const wasAsked = askedAbout === about && inputResponses?.apply !== undefined;
        askedAbout = wasAsked ? undefined : about;
        if (wasAsked) {
          const agreed = acceptedContent(inputResponses, 'apply')?.apply === true;
          return toResult(
            agreed ? await session.apply() : { text: 'The person said no. Nothing was written.', failed: true },
          );
        }
        const more = pending.length > MOST_CHANGES_ASKED ? `\n  and ${pending.length - MOST_CHANGES_ASKED} more` : '';
        const question = inputRequired.elicit({
          message: `Write ${countOf(pending)} to your files?\n${listChanges(pending.slice(0, MOST_CHANGES_ASKED))}${more}${warning}`,
          requestedSchema: {
            type: 'object',
            properties: { apply: { type: 'boolean', title: 'Apply' } },
            required: ['apply'],
          },
        });
        return inputRequired({ inputRequests: { apply: question } });
      }),
  );
}

export function serveMcp(parsed: ParsedArguments<typeof MCP.options>): Promise<number> {
  return runWithDefer(async (defer) => {
    const { cwd, maxOutput, saveDiff } = parsed.options;
    if (!/^[1-9]\d*$/.test(maxOutput)) throw new UsageError(`invalid --max-output ‘${maxOutput}’`);
    const settings = {
      timeoutMs: timeoutMs(parsed) ?? DEFAULT_TIMEOUT_MS,
      maxOutput: Number(maxOutput),
      diffFile: saveDiff,
    };
    const options = sandboxOptions(parsed);
    const [library, { serveStdio }] = await loadLibrary();
    const sandbox = await Sandbox.create(options);
    defer(() => sandbox.destroy());
    addTools(sandbox.registry);
    const overlays = new Overlays(sandbox, options.mounts);
    defer(() => reportDropped(overlays));
    enter(sandbox, cwd ?? options.mounts[0]?.virtualPath ?? '.');
    if (saveDiff !== undefined && overlays.count !== 1) throw new UsageError('--save-diff needs just one overlay');
    if (saveDiff !== undefined && existsSync(saveDiff) && statSync(saveDiff).size > 0) {
      throw new Error(`--save-diff: ${saveDiff} holds earlier work; apply it or remove it first`);
    }

    const session = new AgentSession(sandbox, overlays, settings);
    const about = describeSandbox(sandbox);
    const served = serveStdio(() => {
      const server = new library.McpServer({ name: 'defersh', version: VERSION }, { instructions: about });
      addSandboxTools(server, library, session, about);
      if (overlays.count > 0) addApplyTool(server, library, session);
      return server;
    });
    defer(() => served.close());
    const ended = new AbortController();
    defer(() => ended.abort());
    const { signal } = ended;
    const signalled = ['SIGINT', 'SIGTERM', 'SIGHUP'].map((name) => once(process, name, { signal }));
    await Promise.race([once(process.stdin, 'end', { signal }), ...signalled]);
    return 0;
  });
}
