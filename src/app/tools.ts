// Loads a tool for the page, where its `.wasm` file is an asset of the site.
import assets from 'virtual:tool-assets';
import type { Command } from '../kernel/process/command.js';
import { processOf } from '../kernel/process/context.js';
import { described } from '../tools/described.js';
import type { Tool } from '../tools/index.js';
import { MissingPeer } from '../tools/peers.js';
import { withProgress } from '../tools/progress.js';

async function fetchAsset(peer: string): Promise<Response> {
  const response = await fetch(assets[peer]).catch((cause: unknown) => {
    throw new Error('its first use needs the network', { cause });
  });
  // Some hosts answer with a page for any file that they do not have.
  if (response.status !== 404 && !response.headers.get('Content-Type')?.includes('text/html')) return response;
  throw new MissingPeer(peer);
}

async function load(tool: Tool): Promise<Command> {
  // git loads its library only when it reads objects. Any first use must fetch it, so that it is kept for use offline.
  const [loaded] = await Promise.all([tool.load(), tool.peer === 'just-git' ? import('just-git') : undefined]);
  return loaded.withWasm?.(() => fetchAsset(tool.peer)) ?? loaded.default;
}

/** For each tool that has loaded. Its names share it, and so share one download. */
const commands = new Map<Tool, Command>();

/** The tool's code is fetched by the running command, which has a terminal to show that on. */
export function pageCommand(tool: Tool): Command {
  return described(tool, async (ctx) => {
    const process = processOf(ctx);
    const command = commands.get(tool) ?? (await (process ? withProgress(process, load(tool)) : load(tool)));
    if (!commands.has(tool)) commands.set(tool, command);
    return (commands.get(tool) ?? command)(ctx);
  });
}
