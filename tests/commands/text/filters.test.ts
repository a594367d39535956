import { SAMPLES, testAsGnu } from './gnu-comparison.js';

testAsGnu(
  {
    ...SAMPLES,
    repeats: 'a 1\na 1\nA 1\nb 1\nc 2\nc 2\nc 2\n\n\nd',
    table: 'a:b:c:d\nplain\n:x\n\n1:2\tt:3:',
    listed: 'open\0dozen\0',
  },
  `wc open dozen missing
  wc <wide
  wc -lwmcL wide binary empty
  wc -l large
  wc -w <large
  wc -c folder open
  wc --files0-from=listed open
  uniq repeats
  uniq -c repeats
  uniq -di repeats
  uniq -u repeats result
  uniq -D -f1 repeats
  uniq -Du repeats
  uniq --all-repeated=separate repeats
  uniq --all-repeated=prepend repeats
  uniq --group=both repeats
  uniq --group -w1 repeats
  uniq -cs2 repeats
  uniq -z nuls
  uniq -f x repeats
  uniq -cD repeats
  uniq missing
  cut -d: -f2 table
  cut -d: -f3-,1 -s table
  cut -d: -f2,3 --complement --output-delimiter=-- table
  cut -d: -f1- --complement table
  cut -f2 table wide
  cut -c2-3,3-4,6- --output-delimiter=_ table
  cut -b-2 wide
  cut -d ' ' -f1,3 large
  cut -z -c1 nuls
  cut -f0 table
  cut -c3-1 table
  cut -fx table
  cut -d ab -f1 table
  cut -d: -c1 table
  cut table
  tr a-z A-Z <wide
  tr [:lower:] [:upper:] <dozen
  tr -d [:digit:]\\n <dozen
  tr -cs a-z \\n <dozen
  tr -cd \\000-\\037 <binary
  tr -s 0-9 <large
  tr -ds o e <open
  tr -t onet 12 <open
  tr a-z [x*4]y[z*]0 <open
  tr [=e=]o- _+ <open
  tr [a-z] [A-Z] <open
  tr z-a x <open
  tr a '' <open
  tr [:nope:] x <open
  tr a-z [:digit:] <open
  tr a <open
  tr -d a b <open
  tac open dozen empty missing
  tac -b open
  tac -s ne <dozen
  tac large
  tee first folder second <open
  tee -a open <dozen
  seq 3
  seq 0
  seq -2 2
  seq 10 -3 1
  seq 1 0.5 3
  seq 0.1 0.1 0.55
  seq -w 8 11
  seq -w -5 2.5 10
  seq -w 007 9
  seq -s, 1e2 50 2e2
  seq -f %05.1f%% 1 0.25 2
  seq -f %g 999999 1000001
  seq 99999999999999999999 100000000000000000001
  seq 20000
  seq 0x10 18
  seq 1 0 3
  seq x
  seq -f %d 1
  od open
  od -c binary
  od -An -tx1 wide
  od -a -b binary
  od -Ax -tx1z -td2 -tu8 -v open wide
  od -tf4 -tf8 binary
  od -j3 -N21 -w8 -Ad -s dozen
  od --endian=big -x open
  od -tx4 -N100 /dev/zero
  od -j100 open
  od -tq open
  od empty
  od missing`,
);

testAsGnu(
  { ...SAMPLES, pairs: 'a x 3\nb y 10\nc y 2\n' },
  String.raw`uniq -1 +1 -w1 pairs
  tac -r -s [0-9]+ pairs
  tac -b -r -s 'x\|y' pairs
  env LC_ALL=C wc -mw wide
  tac -r -s 'x\|[^x]' pairs`,
);
