import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createMachine } from '../../support/machine.js';
import { SAMPLES, testAsGnu } from '../text/gnu-comparison.js';

const FILES = {
  ...SAMPLES,
  staff: 'ann  dev 120 \n bob ops 80.5\ncy dev 1e2\ndi\tops x\n\n',
  table: 'a,b,,d\n"x, y",2,"q""r"\n,\n',
  stanzas: '\n\nname a\nage:1\n\n\nname b\nage:2\n',
  library: 'function twice(x) {\n  return x \\\n    * 2 # comment\n}\n',
};

describe('fields and records', () =>
  testAsGnu(
    FILES,
    String.raw`gawk '{ print NF, $1, $NF, $(NF+1) "|" }' staff
    gawk '{ $2 = NR; print; NF = 2; print; $5 = 0.1 + 0.2; print; $0 = "p q"; print $2 }' staff
    gawk '{ $1 = $1; OFS = "-"; print; $1 = $1; print }' staff
    gawk '$3 > 90 { n++; s += $3 } END { print n, s / n, $0, NR }' staff
    gawk '{ $0 = "0"; print !$0, !$1; $1 = 0; print !$0, $0 getline }' open
    gawk -F, '{ print NF, $3; FS = "b" }' table
    gawk -F '[, ]+' '{ print NF, $2 }' table
    gawk -F '\t' '{ print $2 }' wide
    gawk -v FS= '{ print NF, $2 }' wide
    gawk -v 'FPAT=([^,]*)|("[^"]+")' '{ print NF, $1, $3 }' table
    gawk -v 'FIELDWIDTHS=2 1:3 *' '{ print NF, $2 "|" $3 }' staff
    gawk -v RS= -F: '{ print NR, NF, $2, length(RT) }' stanzas
    gawk -v 'RS=[0-9]+\n' '{ printf "%s<%s>", $0, RT }' dozen
    gawk -v 'RS=^$' '{ print length }' large
    gawk -v 'RS=\0' '{ print NR, $0 }' nuls
    gawk 1 binary
    gawk '{ s += $1; c[$1 % 7]++ } END { print s; for (k in c) print k, c[k] }' large
    gawk 'FNR == 1 { print FILENAME, NR, x, ARGIND }' x=1 open 'x=a\tb' dozen
    gawk 'NR == FNR { seen[$1]; next } $1 in seen' open open
    gawk '/2/,/4/; NR == 7, NR == 7' dozen
    gawk 'BEGINFILE { if (ERRNO) nextfile } FNR == 2 { nextfile } 1; ENDFILE { print FNR }' open missing dozen
    gawk 'BEGIN { ARGV[1] = ""; ARGV[ARGC++] = "open" } END { print NR }' missing
    gawk '{ print FILENAME; exit 3 } END { print "end"; exit }' <open
    ~ gawk 1 open missing`,
  ));

describe('expressions and control', () =>
  testAsGnu(
    FILES,
    String.raw`gawk 'BEGIN { print 1 -1, 1 " " -1, 2^3^2, -2^2, !0 1, 7 % -3, 011, 0x1f, 1e6, 2^70, 1/3, -log(0) }'
    gawk 'BEGIN { print x == 0, x == "", "10" < 9, "3x" + 1, " .5e1" + 0, "0x1A" + 0, "a" ~ "^a" ? "y" : "n" }'
    gawk 'BEGIN { a = b += 2; a ^= 3; a %= 5; print a++ + ++a, a--, -a, !a, (a, b) in c }'
    gawk 'BEGIN { CONVFMT = "%.2f"; OFMT = "%.3f"; x = 1/3; a[x]; for (k in a) print x, x "", k, 17 "" }'
    gawk '{ i = 1; print $i++, $++i, $(i)^2, -$3, $NF-- }' dozen
    gawk 'function f(n) { return n < 2 ? n : f(n - 1) + f(n - 2) } BEGIN { print f(15) }'
    gawk 'function f(n) { return n ? 1 + f(n - 1) : 0 } BEGIN { print f(100000) }'
    gawk 'function f() { return ++n } BEGIN { print n f() n, 0 && f(), 1 || f(), n; a[f()] = f(); for (k in a) print k }'
    gawk 'function g(b) { b[1] = 2 } function f(a,  t) { g(a); g(t); return length(t) } BEGIN { print f(z), z[1] }'
    gawk 'function skip() { next } NR % 2 { x = 1 + skip() } 1' dozen
    gawk 'function f(x) { return x x } BEGIN { name = "f"; print @name("a") }'
    gawk -f library -e 'BEGIN { print twice(4) }'
    gawk 'BEGIN { do { if (++i == 2) continue; else if (i > 3) break; print i } while (1); for (;;) exit 1 }'
    gawk '{ switch ($2) { case 1: case "2": print "low"; break; case /^1/: print "teen"; default: print "." } }' dozen
    gawk 'BEGIN { a[1][2] = 3; a[1]["x"]++; split("p q", a[2]); delete a[1][2]; print length(a[1]), isarray(a[2]), a[2][2] }'
    gawk 'BEGIN { a["01"]; a[1]; a["1"]; a[1, 2]; a["__proto__"]; print length(a), (1, 2) in a; delete a; print length(a) }'
    gawk -v IGNORECASE=1 '/ONE/ || $1 == "TWO" { print index($0, "O") }' open
    gawk 'BEGIN { x = 0; print 1; print 1 / x }'
    gawk '{ print $-1 }' open
    gawk 'BEGIN { f() }'
    gawk 'BEGIN { print (}'
    gawk 'BEGIN { print "a }'
    ~ gawk 'BEGIN { a[1]; a = 2 }'
    ~ gawk 'BEGIN { a = 2; a[1] }'
    ~ gawk 'BEGIN { break }'
    ~ gawk '/a(/'`,
  ));

describe('functions', () =>
  testAsGnu(
    FILES,
    String.raw`gawk '{ print length(), substr($0, 2, 3), substr($0, 0, 2), substr($0, 1.6), index($0, "e"), toupper($0) }' wide
    gawk '{ n = gsub(/[aeo]*/, "<&>"); sub("<", "\\&\\\\&", $1); print n, $0 }' open
    gawk '{ print gensub(/(.)(.)/, "\\2\\1", "g"), gensub(/e/, "[&]", 2, $1) }' open
    gawk 'match($0, /(l+)(x)?(.)/, m) { print RSTART, RLENGTH, m[1], m[3, "start"], 2 in m }' wide
    gawk '{ print split($0, a), a[1], split($0, a, /[aeo]+/, s), s[1], split($0, a, "."), patsplit($0, a, /[0-9]/) }' staff
    gawk 'BEGIN { printf "%5s|%-5.2s|%c%c|%05d|%+.2f|%e|%G|%x|%o|%*d|%%|%i|%z\n", "é", "abc", 233, "yz", 4.9, 2.675, 1e3, 1e-5, 255, 8, 3, 1, 2^70 }'
    gawk 'BEGIN { print and(12, 10), or(1, 2, 4), xor(5, 1), compl(0), lshift(1, 40), rshift(9, 1), strtonum("0x1f"), int(-1.5) }'
    gawk 'BEGIN { t = mktime("2024 02 30 12 00 00"); print t, strftime("%F %T %j", t), strftime("%H", 0, 1), mktime("x") }'
    gawk 'BEGIN { srand(5); a = rand(); print srand(5), a == rand(), a != rand(), a < 1 }'
    gawk 'NF { print typeof($3), typeof($3 + 0), typeof($3 ""), typeof(ARGV), typeof(never) }' staff
    gawk '{ a[$1] = $3 } END { n = asort(a, v); asorti(a, k); for (i = 1; i <= n; i++) print v[i], k[i] }' staff
    gawk '{ a[$1] = $3 } END { PROCINFO["sorted_in"] = "@val_num_desc"; for (k in a) print k }' staff
    gawk 'function by(i, v, j, w) { return j - i } { a[NR] } END { PROCINFO["sorted_in"] = "by"; for (k in a) print k }' dozen
    gawk '{ a[NR] = $1 } END { n = asort(a); print a[1], a[n / 2], a[n] }' large
    ~ gawk 'BEGIN { printf "%s %s", 1 }'`,
  ));

describe('redirection', () =>
  testAsGnu(
    FILES,
    String.raw`gawk '{ print $1 > $2 ".txt"; printf "%s", $3 >> "open" }' staff
    gawk 'BEGIN { while ((getline line < "open") > 0) print line, NR; print close("open"), close("open"), getline < "no" }'
    gawk 'NR % 3 == 1 { getline; getline x; print $2, x, NR }' dozen
    gawk 'BEGIN { print "a" > "f"; close("f"); getline $2 < "f"; print; print "e" > "/dev/stderr" }'
    gawk -i inplace -v inplace::suffix=.old '{ print $2 } END { print NR }' staff dozen
    gawk '{ print | "sort -r" } END { print "total" }' open
    gawk '{ print | "sort" } END { print close("sort"); printf "a"; print system("echo b; exit 3") }' open
    gawk 'BEGIN { while (("seq 3" | getline n) > 0) s += n; print s, NR, close("seq 3"); "yes" | getline; print }'
    gawk 'BEGIN { c = "sort"; print "b\na" |& c; close(c, "to"); while ((c |& getline l) > 0) print l }'
    gawk 'BEGIN { ENVIRON["Q"] = "z"; system("echo $Q") }'
    ~ gawk 'BEGIN { while (1) print "y" | "head -1" }'
    gawk 'BEGIN { print 1 > "folder" }'`,
  ));

describe('under strain', () => {
  const run = (program, { limits = {}, ...options } = {}) => createMachine({ limits }).exec(['awk', program], options);

  test('--csv reads quoted fields across lines', async () => {
    const result = await createMachine().exec(['awk', '--csv', '{ print NF, $2 }'], { stdin: 'a,"b,""\nc",\r\n' });
    expect(result.stdout).toBe('3 b,"\nc\n');
  });

  test('-i inplace leaves the original whole when the program fails', async () => {
    const { vfs, exec } = createMachine({ files: { 'd/f': '1\n0\n' } });
    expect((await exec(['awk', '-i', 'inplace', '{ print 2 / $1 }', 'd/f'])).exitCode).toBe(2);
    expect(vfs.readdir('d').map(({ name }) => vfs.readFileString(`d/${name}`))).toEqual(['1\n0\n']);
  });

  test('an endless loop inside an expression can be interrupted', async () => {
    expect((await run('function f() { while (1); } BEGIN { x = 1 + f() }', { timeout: 50 })).exitCode).toBe(124);
  });

  test.each([
    ['callDepth', 'function f() { f() } BEGIN { f() }'],
    ['stringLength', 'BEGIN { for (s = "x"; ; ) s = s s }'],
    ['arrayLength', 'BEGIN { for (;;) a[n++] }'],
    ['arrayLength', 'BEGIN { $1e9 = 1 }'],
    ['parseDepth', `BEGIN { x = ${'('.repeat(9999)} }`],
    ['parseDepth', `BEGIN { x = 1${'+1'.repeat(9999)} }`],
  ])('case %# meets limits.%s', async (limit, program) => {
    const { stderr, exitCode } = await run(program, { limits: { arrayLength: 1000 } });
    expect({ stderr, exitCode }).toEqual({ stderr: expect.stringContaining(`limits.${limit}`), exitCode: 2 });
  });

  test('any program runs or is refused with a message of its own', async () => {
    const words = 'a b f( ( ) [ ] , ; $ 1 "s" /x/ + - ! ++ = += < ~ ? : && in getline print printf delete if( else';
    const unit = fc.constantFrom(...`${words} for( split( sub( length asort( return next { } @ / " \\`.split(' '));
    const { exec } = createMachine();
    const property = fc.asyncProperty(fc.array(unit, { maxLength: 7 }), async (tokens) => {
      const program = `function f(b) { return b } { ${tokens.join(' ')} }`;
      const { stderr } = await exec(['awk', program], { stdin: 'x 1\n', timeout: 1000 });
      expect(stderr).toMatch(/^$|^awk: cmd\. line:1: /);
    });
    await fc.assert(property, { seed: 1, numRuns: 4000 });
  });
});

testAsGnu(
  {
    ...SAMPLES,
    'lib.awk': 'function f() { return 7 }\nBEGIN { print "library" }\n',
    'main.awk': 'BEGIN { print "first" }\n@include "lib"\n@include "lib.awk"\nBEGIN { print f() }\n',
  },
  String.raw`gawk -f main.awk -v unused=lib.awk
  gawk --posix -i lib.awk BEGIN{print(f())}`,
);

describe("gawk's typed regexes, namespaces and libraries", () =>
  testAsGnu(
    {
      'spaced.awk':
        '@namespace "n"\n@include "shelf/two"\nfunction f(a) { return a x NR }\nBEGIN { x = 1; awk::x = 2; Y = 3; print f(5), n::x, awk::x, awk::g(), awk::Y }\n',
      'shelf/two.awk': 'function g() { return x "g" }\n',
      'shelf/hello.awk': 'BEGIN { print "hello", ENVIRON["AWKPATH"] }\n',
      note: 'a b\nc\n',
    },
    String.raw`
    awk 'BEGIN { r = @/[0-9]+/; a[1] = r; print typeof(r), typeof(a[1]), typeof(r ""), r, ("a12" ~ r), length(r), r + 1, !r }'
    awk 'function f(r, s) { gsub(r, "-", s); return s } BEGIN { a = @/a/; print f(@/a|b/, "cabc"), (a == "a") }'
    awk 'BEGIN { r = @/ +/; print split(" a  b", p, r), split("a.b", p, @/./); switch ("xay") { case @/a/: print "hit" } }'
    awk -v r=@/b+/ '$0 ~ r { print typeof(r), $0 }' note
    awk 'BEGIN { print patsplit("a,,b", f, /[^,]*/, s), (0 in s), (3 in s), patsplit("", f, /a/, s), length(s) }'
    awk -f spaced.awk -e 'BEGIN { print x, n::x, n::f(7); h = "awk::g"; print @h() }' shelf
    awk -v n::v=4 '@namespace "n"; BEGIN { print v }'
    ~ awk '@namespace "if"'
    env AWKPATH=none:shelf awk -f hello
    env AWKPATH=shelf awk '@include "hello"; @include "hello.awk"'
    ~ env AWKPATH=shelf awk -f note
    awk '@load "ordchr"; BEGIN { print ord("A"), chr(97), ord("") }'
    awk -l readfile 'BEGIN { printf "%s", readfile("note"); print readfile("absent") ERRNO }'
    awk '@load "filefuncs"; BEGIN { print stat("note", s), s["size"], s["type"], s["mtime"], stat("no", s), chdir("shelf"), (getline x < "two.awk") }'
    awk 'function ord(c) { return "mine" } BEGIN { stat = 1; print ord("a"), stat }'
    ~ awk '@load "absent"'
  `,
  ));

test('awk can sleep, and tell the time', async () => {
  const program = 'BEGIN { t = gettimeofday(); print sleep(0.05), (gettimeofday() - t >= 0.04) }';
  expect((await createMachine().exec(['awk', '-l', 'time', program])).stdout).toBe('0 1\n');
});
