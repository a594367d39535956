// The scripts that are timed. `n` scales each one, and at 1 is its usual size.

const PATHS = ['/', '/login', '/api/items', '/api/users', '/static/app.js', '/search', '/cart/checkout'];
const STATUSES = [200, 200, 200, 200, 200, 301, 304, 404, 500];

function* randomNumbers() {
  for (let state = 1; ; ) yield (state = (state * 48271) % 2147483647);
}

function generate(count, make) {
  const numbers = randomNumbers();
  return Array.from({ length: count }, (_, index) => make((below) => numbers.next().value % below, index));
}

function log(lines) {
  const two = (value) => String(value).padStart(2, '0');
  return generate(lines, (pick) => {
    const request = `${pick(4) ? 'GET' : 'POST'} ${PATHS[pick(PATHS.length)]}?id=${pick(10000)}`;
    const time = `2026-03-${two(1 + pick(28))}T${two(pick(24))}:${two(pick(60))}:${two(pick(60))}`;
    return `10.0.${pick(16)}.${pick(250)} ${time} ${request} ${STATUSES[pick(STATUSES.length)]} ${pick(50000)}\n`;
  }).join('');
}

function objects(count) {
  const make = (pick, id) => ({
    id,
    name: `user${pick(1e6)}`,
    team: `t${pick(20)}`,
    score: pick(1000),
    tags: ['a', 'b'],
  });
  return JSON.stringify(generate(count, make));
}

const onLog = (script) => (n) => ({ script, files: { log: log(100_000 * n) } });
const onObjects = (script) => (n) => ({ script, files: { 'data.json': objects(20_000 * n) } });
const makeFiles = (n) =>
  `for ((d = 0; d < ${20 * n}; d++)); do mkdir -p t/d$d; for ((f = 0; f < 100; f++)); do echo "file $d $f" > t/d$d/f$f.txt; done; done`;

/** `setup` runs before each timing, and `check` after it. */
export const GROUPS = {
  script: {
    'arithmetic loop': (n) => ({
      script: `s=0; for ((i = 0; i < ${100_000 * n}; i++)); do s=$(((s + i * 7) % 1000003)); done; echo $s`,
    }),
    'test loop': (n) => ({ script: `i=0; while [ $i -lt ${50_000 * n} ]; do i=$((i + 1)); done; echo $i` }),
    'function calls': (n) => ({
      script: `add() { local a=$1 b=$2; r=$((a + b)); }; r=0; for ((i = 0; i < ${20_000 * n}; i++)); do add $r $i; done; echo $r`,
    }),
    'while read': (n) => ({
      files: { log: log(20_000 * n) },
      script:
        'sum=0; while read -r ip time method path status size; do [[ $status == 200 ]] && ((sum += size)); done < log; echo $sum',
    }),
    arrays: (n) => ({
      script: `a=(); unset m; declare -A m; for ((i = 0; i < ${20_000 * n}; i++)); do a+=("item$i"); m[k$((i % 500))]=$i; done
        s=0; for x in "\${a[@]}"; do s=$((s + \${#x})); done; echo $s \${#m[@]} \${m[k7]}`,
    }),
    strings: (n) => ({
      script: `c=0; for ((i = 0; i < ${20_000 * n}; i++)); do p=/usr/lib/f$i.tar.gz; b=\${p##*/}; b=\${b%%.*}
        case \${b/f/g} in g*7) c=$((c + 1));; esac; done; echo $c`,
    }),
  },
  text: {
    'grep -E': onLog(`grep -E 'POST /(api|cart)/[a-z]+\\?id=[0-9]+ (404|500)' log`),
    'sed s///': onLog(`sed 's/id=[0-9]*/id=X/' log`),
    'awk sums': onLog(`awk '{ bytes[$5] += $6 } END { for (status in bytes) print status, bytes[status] }' log | sort`),
    'cut, sort, uniq': onLog(`cut -d ' ' -f 1 log | sort | uniq -c | sort -rn | head -5`),
    'tr, wc': onLog(`tr a-z A-Z < log | tr -s ' ' '\\n' | wc -l`),
    'jq select': onObjects(`jq -c '[.[] | select(.score > 500) | {id, name}] | length' data.json`),
    'jq group': onObjects(`jq -c 'group_by(.team) | map({team: .[0].team, total: map(.score) | add})' data.json`),
  },
  files: {
    make: (n) => ({ setup: 'rm -rf t', script: makeFiles(n), check: 'find t | wc -l' }),
    copy: (n) => ({
      setup: `rm -rf u; [ -d t ] || { ${makeFiles(n)}; }`,
      script: 'cp -r t u',
      check: 'find u | wc -l',
    }),
    find: (n) => ({ setup: `[ -d t ] || { ${makeFiles(n)}; }`, script: `find t -type f -name '*7.txt' | wc -l` }),
    'grep -r': (n) => ({ setup: `[ -d t ] || { ${makeFiles(n)}; }`, script: `grep -r ' 42$' t | wc -l` }),
    remove: (n) => ({ setup: makeFiles(n), script: 'rm -r t', check: 'ls | wc -l' }),
  },
  spawn: {
    'echo | cut': (n) => ({
      script: `for ((i = 0; i < ${500 * n}; i++)); do x=$(echo "a:$i:c" | cut -d: -f2); done; echo $x`,
    }),
  },
};
