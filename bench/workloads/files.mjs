// Work on many files, which are in memory for the sandboxes.
import { sourceTree } from './data.mjs';

const makeFiles = (n) =>
  `for ((d = 0; d < ${20 * n}; d++)); do mkdir -p t/d$d; for ((f = 0; f < 100; f++)); do echo "file $d $f" > t/d$d/f$f.txt; done; done`;

const onTree = (script, rest) => (n) => ({ files: sourceTree(1000 * n), script, ...rest });

export const files = {
  make: (n) => ({ setup: 'rm -rf t', script: makeFiles(n), check: 'find t | wc -l' }),
  copy: (n) => ({
    setup: `rm -rf u; [ -d t ] || { ${makeFiles(n)}; }`,
    script: 'cp -r t u',
    check: 'find u | wc -l',
  }),
  find: (n) => ({ setup: `[ -d t ] || { ${makeFiles(n)}; }`, script: `find t -type f -name '*7.txt' | wc -l` }),
  'grep -r': (n) => ({ setup: `[ -d t ] || { ${makeFiles(n)}; }`, script: `grep -r ' 42$' t | wc -l` }),
  remove: (n) => ({ setup: makeFiles(n), script: 'rm -r t', check: 'ls | wc -l' }),

  'ls -lR': onTree('ls -lR tree | wc -l'),
  'chmod -R': onTree('chmod -R go-r tree && chmod -R go+r tree', { check: 'find tree -perm -o=r | wc -l' }),
  'mv in a loop': (n) => ({
    setup: `rm -rf m; mkdir m; for ((i = 0; i < ${200 * n}; i++)); do : > m/$i.txt; done`,
    script: 'for f in m/*.txt; do mv "$f" "${f%.txt}.md"; done',
    check: 'ls m | grep -c md',
  }),
  'glob **': onTree('shopt -s globstar; set -- tree/**/*.ts; echo $#'),
};
