import { testAsGnu } from './gnu-comparison.js';

testAsGnu(
  {},
  String.raw`expr 1 + 2 * 3 - -4
  expr ( 1 + 2 ) * 99999999999999999999
  expr -7 / 2 + -7 % 2
  expr 10 > 9 & 10a < 9 & 01 = 1 & a != b
  expr 00 | ''
  expr 1 | 1 / 0
  expr 0 & 1 / 0
  expr héllo : h.l
  expr a.txt : '\(.*\)\.txt'
  expr abc : 'b\(c\)'
  expr match abc '^a*'
  expr substr héllo 2 3
  expr substr abc 0 1
  expr index abc xcb
  expr length + length
  expr -- -1
  expr 1 / 0
  expr a + 1
  expr 1 +
  expr ( 1
  expr ( 1 2
  expr 1 2
  expr a : '\('
  expr`,
);
