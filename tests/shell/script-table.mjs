// A table is a text file of cases: `### title`, the script, `--- status N`, and then what it prints on stdout.
import { readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const DIRECTORY = fileURLToPath(new URL('scripts/', import.meta.url));

/** Each case runs as the file `script.sh`, in an empty directory, with these variables. */
export const ENVIRONMENT = { HOME: '/home/someone', LC_ALL: 'C.UTF-8', TZ: 'UTC' };

export function readTables() {
  return readdirSync(DIRECTORY).map((name) => {
    const sections = readFileSync(DIRECTORY + name, 'utf8')
      .split(/^### /m)
      .slice(1);
    const cases = sections.map((section) => {
      const [, title, script, status, stdout] = /^(.*)\n([^]*?)(?:^--- status (\d+)\n([^]*))?(?![^])/m.exec(section);
      return { title, script, status: Number(status), stdout };
    });
    return { name, path: DIRECTORY + name, cases };
  });
}

export function formatTable(cases) {
  return cases
    .map(({ title, script, status, stdout }) => `### ${title}\n${script}--- status ${status}\n${stdout}`)
    .join('');
}
