import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { strftime } from '../../src/text/strftime.js';

const letters = Array.from('aAbBcCdDeFgGhHIjklmMNpPqrRsStTuUVwWxXyYzZ%', (letter) => `%${letter}`);
const flagged = '%-d %_m %0e %^a %#b %#p %10B %010A %3N %12N %:z %::z %:::z %-z %_z %+6Y %_5Y %5j %Ey %Od %Q %12F %';
const format = `${letters.join('|')}|${flagged}`;
const times = [0, -86401, 951782400, 1609459199, 1615705200, 1720000000, 1735516800];

test.each([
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
  for (const seconds of zone.startsWith('UTC') ? times : times.slice(2)) {
    const env = { TZ: zone, LC_ALL: 'C.UTF-8' };
    const wanted = execFileSync('date', ['-d', `@${seconds}`, `+${format}`], { env, encoding: 'utf8' });
    expect(`${strftime(format, seconds * 1000, zone)}\n`).toBe(wanted);
  }
});
