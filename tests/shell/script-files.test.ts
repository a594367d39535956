import { describe, expect, test } from 'vitest';
import { run } from '../support/sandbox.js';

const SCRIPT = '#!/bin/bash\nfor n in 1 \\\n  2; do\n  cat <<END\né $n\nEND\ndone\nmissing\n';
const crlf = SCRIPT.replaceAll('\n', '\r\n');
const utf16 = Buffer.from(`\uFEFF${crlf}`, 'utf16le');

describe.each(['./s.sh', 'bash ./s.sh', 'source ./s.sh', 'bash < s.sh'])('%s', (command) => {
  const withFile = (content) => run(`chmod +x s.sh; ${command}`, { files: { 's.sh': content } });

  test.each([
    ['a byte-order mark', `\uFEFF${SCRIPT}`],
    ['CRLF', crlf],
    ['CR', SCRIPT.replaceAll('\n', '\r')],
    ['both', `\uFEFF${crlf}`],
  ])('runs a file with %s as the clean one', async (_name, content) => {
    const stderr = expect.stringMatching(/^(\.\/s\.sh|bash): line 8: missing: command not found\n$/);
    expect(await withFile(content)).toEqual({ stdout: 'é 1\né 2\n', stderr, exitCode: 127 });
  });

  test.each([
    ['UTF-16LE', utf16],
    ['UTF-16BE', Buffer.from(utf16).swap16()],
  ])('names the encoding of %s', async (_name, content) => {
    const { stdout, stderr, exitCode } = await withFile(content);
    expect([stdout, stderr, exitCode > 0]).toEqual(['', expect.stringContaining('UTF-16'), true]);
  });
});
