import { resolve } from 'node:path';
import { chromium } from 'playwright-core';
import { findProgram } from './find-program.mjs';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable'];
export const HOW_TO_GET_IT =
  'Install Chromium (on Debian: apt-get install chromium), or set CHROMIUM_PATH to its executable.';
// Left to itself, Chromium calls its vendor's servers at every start.
const QUIET = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

export function findChromium() {
  const { CHROMIUM_PATH } = process.env;
  if (!CHROMIUM_PATH) return NAMES.map(findProgram).find(Boolean);
  if (!findProgram(resolve(CHROMIUM_PATH)))
    throw new Error(`CHROMIUM_PATH is ${CHROMIUM_PATH}, which is not an executable`);
  return CHROMIUM_PATH;
}

function launchOptions(args) {
  const executablePath = findChromium();
  if (!executablePath) throw new Error(`No Chromium was found. ${HOW_TO_GET_IT}`);
  return { executablePath, args: [...QUIET, ...args] };
}

export function launchChromium(args = []) {
  return chromium.launch(launchOptions(args));
}

/** Gives a context whose storage is on disk, as a person's is, in a profile that goes when it closes. */
export function launchWithProfile(args = []) {
  return chromium.launchPersistentContext('', launchOptions(args));
}
