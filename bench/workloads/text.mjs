// The text tools, on logs, prose, tables, JSON and a source tree. Each runs in the UTF-8 locale and in the C one.
import { generate, log, objects, prose, sourceTree, table, vocabulary } from './data.mjs';

const onLog = (script) => (n) => ({ script, files: { log: log(100_000 * n) } });
const onProse = (script) => (n) => ({ script, files: { prose: prose(60_000 * n) } });
const onForeign = (script) => (n) => ({ script, files: { prose: prose(40_000 * n, { foreign: true }) } });
const onTable = (script) => (n) => ({ script, files: { 'table.csv': table(100_000 * n) } });
const onObjects = (script) => (n) => ({ script, files: { 'data.json': objects(20_000 * n) } });
const onTree = (script) => (n) => ({ script, files: sourceTree(2000 * n) });

function edited(n) {
  const before = prose(60_000 * n);
  const after = before.split('\n').map((line, index) => (index % 50 === 7 ? `${line} And more.` : line));
  return { before, after: after.join('\n') };
}

export const text = {
  'grep -E': onLog(`grep -E 'POST /(api|cart)/[a-z]+\\?id=[0-9]+ (404|500)' log`),
  'sed s///': onLog(`sed 's/id=[0-9]*/id=X/' log`),
  'awk sums': onLog(`awk '{ bytes[$5] += $6 } END { for (status in bytes) print status, bytes[status] }' log | sort`),
  'cut, sort, uniq': onLog(`cut -d ' ' -f 1 log | sort | uniq -c | sort -rn | head -5`),
  'tr, wc': onLog(`tr a-z A-Z < log | tr -s ' ' '\\n' | wc -l`),
  'jq select': onObjects(`jq -c '[.[] | select(.score > 500) | {id, name}] | length' data.json`),
  'jq group': onObjects(`jq -c 'group_by(.team) | map({team: .[0].team, total: map(.score) | add})' data.json`),

  'grep -i': onProse(`grep -ci 'a.*b' prose`),
  'grep a word': onProse('grep -nw tionver prose; grep -vc e prose'),
  'grep -o': onProse(`grep -oE '[A-Z][a-z]+ the[a-z]*' prose`),
  'grep -Ff': (n) => ({
    files: { prose: prose(60_000 * n), words: `${vocabulary(8000).slice(-1000).join('\n')}\n` },
    script: 'grep -cFf words prose',
  }),
  'grep, other scripts': onForeign(`grep -cE '東京.*(мир|λόγος)' prose`),
  'grep -f, patterns': (n) => ({
    files: { log: log(10_000 * n), patterns: generate(5000, (_, id) => `id=${id}[0-9] 5.*\n`).join('') },
    script: 'grep -cf patterns log',
  }),
  'diff -u': (n) => ({ files: edited(n), script: 'diff -u before after | tail -n +3' }),
  'repeated column': onTable('cut -d, -f3 table.csv | sort | uniq -c | sort -rn'),
  'word frequency': onProse(`tr -cs A-Za-z '\\n' < prose | tr A-Z a-z | sort | uniq -c | sort -rn | head`),
  wc: onProse('wc < prose'),
  'awk tolower': onProse(
    `awk '{ for (i = 1; i <= NF; i++) n[tolower($i)]++ } END { print length(n), n["the"] }' prose`,
  ),
  'awk printf': onTable(`awk -F, '$4 > 500 { gsub(/-/, "/", $5); printf "%s %.1f %s\\n", $2, $4, $5 }' table.csv`),
  'sed with groups': onProse(`sed -E 's/([A-Za-z]+), ([a-z]+)/\\2, \\1/g' prose`),
  'sed, other scripts': onForeign(`sed '/🙂/d; s/мир/world/g' prose`),
  'sed, whole file': onProse(`sed ':a; N; $!ba; s/\\n/ /g' prose | wc -c`),
  'sed y, hold space': onProse(`sed y/abc/xyz/ prose | sed -n 'h; n; G; p' | tail -2`),
  'awk split, arrays': onLog(`awk '!seen[$1]++ || split($2, time, ":") && time[2] == 30' log | wc -l`),
  'sort -n, -V': onLog(`cut -d ' ' -f 6 log | sort -n | tail -1; cut -d ' ' -f 1 log | sort -uV | tail -1`),
  'seq, fold, cmp': (n) => ({ script: `seq ${500_000 * n} > a; paste -s a | fold -s | wc -l; cmp a a` }),
  'sort prose': onProse('sort prose | tail -3'),
  'sort by keys': onTable('sort -t, -k3,3 -k4,4nr table.csv | head -3'),
  'join, comm': onTable(
    `sort -t, -k2,2 table.csv > a; cut -d, -f2 a | uniq > b; join -t, -1 2 a b | wc -l; comm -12 b b | wc -l`,
  ),
  'tac, nl, paste': onProse('tac prose | nl | paste - - | tail -2'),
  'grep a tree': onTree(`grep -rnE 'throw new [A-Za-z]+Error' tree | wc -l`),
  'count a tree': onTree(`find tree -name '*.ts' | sort | xargs wc -l | sort -n | tail -3`),
};

export const textInC = Object.fromEntries(
  Object.entries(text).map(([name, make]) => [name, (n) => ({ ...make(n), locale: 'C' })]),
);
