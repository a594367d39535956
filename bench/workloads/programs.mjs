// Whole programs, which start many processes and read their scripts again and again. They run on a mount.
import { join } from 'node:path';
import { filesOf, generate, objects } from './data.mjs';

const from = (path, prefix) => filesOf(join(import.meta.dirname, path), prefix);
const onMount = (files, script, rest) => ({ files, script, mounted: true, prepare: 'chmod -R +x .', ...rest });

const batsTest = (pick, index) => `@test "task ${index} is added and done" {
  run ./programs/tasks add "task ${pick(1000)} +work"
  [ "$status" -eq 0 ]
  [[ $output == *added ]]
  run ./programs/tasks done 1
  [ "\${lines[0]}" = '1 done' ]
}
`;

export const programs = {
  bats: (n) =>
    onMount(
      {
        ...from('../../tools/bench/node_modules/bats', 'bats'),
        ...from('../programs', 'programs'),
        'suite.bats': `setup() { export TASKS=$BATS_TEST_TMPDIR/tasks; }\n${generate(15 * n, batsTest).join('')}`,
      },
      'bats/bin/bats --tap suite.bats',
    ),
  'JSON.sh': (n) =>
    onMount(
      { ...from('../../node_modules/JSON.sh', 'json'), 'data.json': objects(60 * n) },
      'bash json/JSON.sh -l < data.json',
    ),
  'a task list': (n) =>
    onMount(
      from('../programs', 'programs'),
      `export TASKS=list; for ((i = 1; i <= ${20 * n}; i++)); do programs/tasks add "task $i +p$((i % 3))"
        programs/tasks rank $i B; programs/tasks list p1 | tail -1; done; programs/tasks done 2; programs/tasks projects`,
      { setup: 'rm -f list' },
    ),
  'a version manager': (n) =>
    onMount(
      from('../programs', 'programs'),
      `export VERSIONS=$PWD/root; for v in 1.2.0 1.10.3 2.0.0-rc.1 2.0.0; do programs/versions install $v; done
        for ((i = 0; i < ${10 * n}; i++)); do programs/versions use 1; programs/versions run $i; programs/versions list; done`,
      { setup: 'rm -rf root .version' },
    ),
};
