import { SAMPLES, testAsGnu } from './gnu-comparison.js';

testAsGnu(
  {
    ...SAMPLES,
    pairs: 'a x 3\nb y 10\nc y 2\n',
    long: '-0\n00000000000000000001.50\n1.5000000000000000001\n-100000000000000000000\n-.0000001\n99999999999999999999\n2\n',
    stray: Uint8Array.of(97, 10, 97, 255, 10),
    'lib.awk': 'function f() { return 7 }\nBEGIN { print "library" }\n',
    'main.awk': 'BEGIN { print "first" }\n@include "lib"\n@include "lib.awk"\nBEGIN { print f() }\n',
    v1: 'b\n',
    v2: 'b\n',
    'v1-v2': '--- v1\n+++ v2\n@@ -1 +1 @@\n-a\n+b\n',
    change: '--- open\t2024-01-01\n+++ open\t2024-01-02\n@@ -1 +1 @@\n-absent\n+x\n',
  },
  String.raw`sort +1 -2 +2n pairs
  sort +0.2r -1.2 pairs
  sort -n long
  uniq -1 +1 -w1 pairs
  join -j1 2 -j2 2 pairs pairs
  tac -r -s [0-9]+ pairs
  tac -b -r -s 'x\|y' pairs
  grep -axv .* stray
  env LC_ALL=C wc -mw wide
  gawk -f main.awk -v unused=lib.awk
  gawk --posix -i lib.awk BEGIN{print(f())}
  patch -R <v1-v2
  sed '0,/two/r pairs' open
  diff -e open dozen
  tac -r -s 'x\|[^x]' pairs
  grep -n ^$ wide
  grep -vx [a-e]* wide
  sed s/^$/X/M wide
  grep -oP \b.{2}\b wide
  grep -owP \w+ wide
  jq -Rc '[match("h\\b").offset]' wide
  tail -n0 open dozen
  patch -V numbered open change
  patch -b -B old. open change`,
);
