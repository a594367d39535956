import { describe, expect, test } from 'vitest';
import { strftime } from '../../src/text/strftime.js';
import { runReal } from '../support/real-directory.js';
import { recorded } from '../support/recorded.js';

const letters = Array.from('aAbBcCdDeFgGhHIjklmMNpPqrRsStTuUVwWxXyYzZ%', (letter) => `%${letter}`);
const flagged = '%-d %_m %0e %^a %#b %#p %10B %010A %3N %12N %:z %::z %:::z %-z %_z %+6Y %_5Y %5j %Ey %Od %Q %12F %';
const format = `${letters.join('|')}|${flagged}`;
const times = [0, -86401, 951782400, 1609459199, 1615705200, 1720000000, 1735516800];

describe.each([
  'UTC',
  'UTC0',
  'EST5EDT,M3.2.0,M11.1.0',
  '<+0530>-5:30',
  'AEST-10AEDT,M10.1.0,M4.1.0/3',
  'America/Los_Angeles',
  'Europe/Berlin',
  'Asia/Tokyo',
  'Asia/Kolkata',
  'Asia/Dubai',
  'Australia/Sydney',
])('formats as GNU date does in %s', (zone) => {
  test.each(zone.startsWith('UTC') ? times : times.slice(2))('at %i', async (seconds) => {
    const wanted = await recorded(
      () => runReal(['date', '-d', `@${seconds}`, `+${format}`], { env: { TZ: zone } }).stdout,
    );
    expect(`${strftime(format, seconds * 1000, zone)}\n`).toBe(wanted);
  });
});
