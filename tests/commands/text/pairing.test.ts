import { SAMPLES, testAsGnu } from './gnu-comparison.js';

testAsGnu(
  {
    ...SAMPLES,
    left: 'a 1\nb 2\nb  3 x\nd 4\ne\n',
    right: 'b x\nb y\nc z \nd 4\nf',
    mixed: 'a 1\nz 2\nc 3\nb 4\n',
    people: 'id,name\n1,Ann\n2,\n4,Di,extra\n',
    ages: 'age,id\n30,1\n41,2\n52,3\n',
    prefix: 'one\ntwo\n',
    other: 'one\ntWo\nthr\xe9',
  },
  `comm left right
  comm -12 left - <right
  comm -3 --output-delimiter=: --total left right
  comm left mixed
  comm --check-order mixed mixed
  comm --nocheck-order mixed right
  comm left missing
  join left right
  join -a1 -a2 left right
  join -v2 left right
  join -a1 -a2 -e - -o 0,1.2,2.2 left right
  join -a1 -a2 -e - -o auto left right
  join -t, -2 2 --header -a1 -e none people ages
  join -j2 mixed left
  join left mixed
  join --check-order left mixed
  join -i prefix other
  join -o 3.1 left right
  join -1 0 left right
  cmp open open
  cmp open other
  cmp -b open other
  cmp -l open other
  cmp -bl binary wide
  cmp open prefix
  cmp dozen empty
  cmp -s open other
  cmp -s open missing
  cmp -n5 open other
  cmp -i 6 -n 3 open - <other
  cmp open other 1 2
  cmp open missing
  cmp open folder`,
);

testAsGnu({ ...SAMPLES, pairs: 'a x 3\nb y 10\nc y 2\n' }, String.raw`join -j1 2 -j2 2 pairs pairs`);
