import { describe, expect, test } from 'vitest';
import { likeTheRealPrograms, sandboxWithTools } from '../support/tools.js';

const { raw } = String;

const FILES = {
  'rows.sql': raw`SELECT 1 AS a, 'x y' AS "b c", NULL AS n, 2.5 AS f, x'4142' AS blob, 'é"''<,' AS s, '' AS e
    UNION ALL SELECT 9007199254740993, 'l1'||char(10)||'l2', -3, 1e100, 2.0, 'a'||char(9)||'b', '日本';
    SELECT 1 WHERE 0;`,
  'shop.sql': `CREATE TABLE "my t"(id INTEGER PRIMARY KEY AUTOINCREMENT, s TEXT, r REAL, b BLOB, g AS (id+1));
    INSERT INTO "my t"(s,r,b) VALUES('a''b\nc',1.0,x'00ff'),(NULL,9e999,''),('\\n'||char(13,10),0.5,1e20);
    CREATE TABLE "select"(a); INSERT INTO "select"(rowid,a) VALUES(7,1);
    CREATE TABLE z(a PRIMARY KEY) WITHOUT ROWID; INSERT INTO z VALUES(1);
    CREATE TABLE wide ( first_name TEXT NOT NULL DEFAULT 'a, b',   last_name VARCHAR(20), price DECIMAL(10,2), CHECK (price > 0) );
    CREATE VIEW v AS SELECT id, s FROM "my t"; CREATE INDEX i ON "my t"(s);
    CREATE TRIGGER tr AFTER INSERT ON z BEGIN
      SELECT 1;
    END;`,
  'errors.sql':
    'select 1;\n\n-- c\n select\n foo; select 2;\nselect 3;\n.bad\n# x\nselect 4\n/\nselect 5\ngo\nselect 6',
  'people.csv': 'name,age\nann,3\n"bo, jr.",4\n"say ""hi""\nthere",\n',
};

describe('modes', () => {
  const modes = 'list csv tabs json line table box markdown column quote insert html ascii qbox'.split(' ');
  likeTheRealPrograms(modes.map((mode) => `sqlite3 -header -cmd '.mode ${mode}' < rows.sql`).join('\n'), FILES);
  likeTheRealPrograms(
    raw`
    for m in csv tabs line column quote html ascii; do sqlite3 -$m < rows.sql; done
    sqlite3 --separator ' ; ' -newline '#' -nullvalue NIL -header -noheader < rows.sql
    sqlite3 :memory: '.mode csv' '.separator ;' '.nullvalue -' "select 'a;b', 'a,b', null" '.mode list' 'select 1,2'
    sqlite3 :memory: '.mode insert my t' '.mode insert t2' 'select 1'
    sqlite3 :memory: '.mode col' '.width 3 -5' "select 'abcdef' longname, 1 b" .mode .show
    sqlite3 :memory: '.mode table' "select printf('%.70c','x') a, 1 union all select 'b', 2"
    sqlite3 -box :memory: "select printf('%.70c','x') a, 'a'||char(13,10)||'b'||char(10)"
    sqlite3 :memory: '.mode box --wrap 12 --wordwrap on' "select 'the quick brown fox jumps over-the-lazy-dog' a"
    sqlite3 :memory: 'select 0.1+0.2, 1/3.0, 1e15, 100.0, 7/2, "text", 1e-7, round(2.567,2), sqrt(2)'
    sqlite3 :memory: 'create table t(a,b)' 'explain query plan select * from t union select 1,2 order by 2' | head -2
    `,
    FILES,
  );
});

describe('errors and statuses', () => {
  likeTheRealPrograms(
    raw`
    sqlite3 :memory: 'select 1; selec 2; select 3' 'select 4'
    sqlite3 :memory: 'create table t(a unique); insert into t values(1),(1)'
    sqlite3 -json :memory: 'select 1 a union all select abs(-9223372036854775808)'
    sqlite3 :memory: "select $(seq -s, 30),nope,$(seq -s, 20)"
    sqlite3 :memory: 'select * from nowhere'
    sqlite3 :memory: 'select ('
    sqlite3 < errors.sql
    sqlite3 -bail < errors.sql
    sqlite3 -echo < errors.sql 2>&1
    sqlite3 :memory: '.read errors.sql' 'select 7'
    printf 'create table t(a not null);\ninsert into t\nvalues(null);\nselect 2;' | sqlite3
    printf "select 'a;\n.b';\n/* ;\n.c */ select 2; -- d\n.print e\r\nselect 'open\n" | sqlite3
    printf 'select 1;\n.exit 3\nselect 2;' | sqlite3
    printf 'select x;\n.quit\nselect 2;' | sqlite3
    sqlite3 :memory: .exit 'select 1'
    printf '.headers x\n.headers\n.read no\n.import no t\n.separator\n.output /no/x\n.timer\n.dump --x\n.shell exit 3\n' | sqlite3
    sqlite3 -foo; sqlite3 -cmd
    sqlite3 /no/x 'select 1'; sqlite3 . 'select 1'; sqlite3 -readonly none 'select 1'
    sqlite3 people.csv 'select * from t'; echo $?; sqlite3 people.csv .tables
    sqlite3 db 'create table t(a)'; sqlite3 -readonly db 'insert into t values(1)'; sqlite3 'file:db?mode=ro' 'drop table t'
    sqlite3 -cmd 'select x' -init none :memory: 'select 1'
    sqlite3 db 'create table t(a); begin; insert into t values(1)'; sqlite3 db 'select count(*) from t'; ls db*
    `,
    FILES,
  );
});

describe('dot commands', () => {
  likeTheRealPrograms(
    raw`
    sqlite3 -init shop.sql :memory: .dump
    sqlite3 -init shop.sql :memory: '.dump z' '.dump --data-only --preserve-rowids s% z' '.dump --newlines --nosys my%'
    sqlite3 a < shop.sql; sqlite3 a .dump | sqlite3 b; cmp <(sqlite3 a .dump) <(sqlite3 b .dump) && sqlite3 b 'select hex(s) from v'
    sqlite3 a "create virtual table f using fts5(x); insert into f values('one two')" .dump | sqlite3 b; sqlite3 b "select * from f('two')" '.schema f'
    sqlite3 -init shop.sql :memory: "create temp table tt(a); attach '' as aux; create table aux.q(a)" .schema .tables .databases
    sqlite3 -init shop.sql :memory: '.schema v' '.schema Z' '.schema --indent wide' '.schema sqlite_master' '.tables %t' .indexes '.indexes z'
    sqlite3 :memory: ".parameter set :a 5" ".param set @b \"it's\"" 'select :a+1, @b, :c' '.param list' '.param unset :a' 'select :a'
    printf '.output a\nselect 1;\nselect 2;\n.output\nselect 3;\n.once b\nselect 4;\nselect 5;\n' | sqlite3; head a b
    printf '.once |tr a-z A-Z\nselect "abc";\n.read "|echo select 2"\n.shell echo hi\n.print a "b\\tc"\n' | sqlite3
    printf '.changes on\ncreate table t(a);\ninsert into t values(1),(2);\n' | sqlite3
    echo .mode line > rc; sqlite3 -init rc :memory: 'select 1 a'
    sqlite3 a 'create table t(a)' '.backup b' '.open b' .tables .databases '.open --new a' .tables 'pragma page_size'
    sqlite3 :memory: 'create table t(a)' '.save people.csv'; wc -l people.csv
    `,
    FILES,
  );
});

describe('what the command adds to SQL', () => {
  likeTheRealPrograms(
    raw`
    sqlite3 :memory: 'select group_concat(value) from generate_series(1,10,3)' 'select a.value, b.value from generate_series(1,2) a, generate_series(a.value,2) b'
    sqlite3 :memory: "select 'a-1' regexp '^\w-\d\.?$', 'b' regexp 'a|c', null regexp 'a'"
    sqlite3 :memory: "select writefile('copy', readfile('people.csv')), readfile('none') is null"; cmp copy people.csv
    TZ=EST5EDT sqlite3 :memory: "select datetime(1720000000,'unixepoch','localtime'), datetime('2024-01-01 12:00','utc')"
    `,
    FILES,
  );
});

describe('.import', () => {
  likeTheRealPrograms(
    raw`
    sqlite3 db '.import --csv -v people.csv t' .dump
    sqlite3 db '.mode csv' '.import people.csv t' '.import --skip 1 people.csv t' 'select * from t'
    sqlite3 -csv db 'create table t(name, age integer)' '.import people.csv t' 'select typeof(age) from t'
    printf '\xef\xbb\xbf"a",b\r\n1,"x\r\ny"\r\n2,z' | sqlite3 -json db '.import --csv /dev/stdin t' 'select * from t'
    printf 'a\tb\n1\t2\n' > f; sqlite3 db '.mode tabs' '.import f t' '.separator ;' '.import "|tr \\\\t \\; < f" u' 'select * from t, u'
    printf 'a,A,,B c,e,f\n1,2\n1,2,3,4,5,6,7\n\n"x"y,2\n"open' > f; sqlite3 -quote db '.import --csv f t' .schema 'select * from t'
    : > f; sqlite3 db '.import --csv f t'
    printf '1\n1\n2\n2\n' > f; sqlite3 db 'create table t(a unique)' '.import --csv f t'; echo $?; sqlite3 db 'select * from t'
    sqlite3 db begin '.import --csv people.csv t' rollback .tables
    sqlite3 db '.import --csv --schema temp people.csv t' .tables
    { echo a,b; printf '%s,"é\n%s"\n' {1..60000}; } > f; sqlite3 db '.import --csv f t' 'select count(*), sum(a), sum(length(b)) from t'
    `,
    FILES,
  );

  const importing = async (content) => {
    const { commands } = await sandboxWithTools({ files: { f: content } });
    return commands.run("sqlite3 -json db '.import --csv f t' 'select * from t'");
  };

  // The real command stores nonsense for these.
  test.each([
    ['UTF-16', Buffer.from('\ufeffa,b\r\né,2\r\n', 'utf16le')],
    ['UTF-16 with the high byte first', Buffer.from('\ufeffa,b\r\né,2\r\n', 'utf16le').swap16()],
    ['lines that end in a carriage return', 'a,b\ré,"2"\r'],
  ])('reads %s', async (_, content) => {
    expect(await importing(content)).toEqual({ stdout: '[{"a":"é","b":"2"}]\n', stderr: '', exitCode: 0 });
  });

  test.each([
    ['semicolons', 'a;b\n1;2\n', '.separator ;'],
    ['Latin-1', Buffer.from('a,b\né,2\n', 'latin1'), 'f:2: not UTF-8'],
    ['a NUL', 'a,b\n1\0,2\n', 'f:2: a NUL byte'],
  ])('names what is amiss with %s', async (_, content, message) => {
    expect((await importing(content)).stderr).toContain(message);
  });

  test('an empty last field is the same with or without a final newline', async () => {
    expect((await importing('a,b\n1,')).stdout).toBe('[{"a":"1","b":""}]\n');
  });

  test('leaves no table when the command that feeds it fails', async () => {
    const { commands } = await sandboxWithTools();
    const { stdout, stderr } = await commands.run(`sqlite3 db '.import "|seq 3; false" t'; sqlite3 db .tables`);
    expect([stdout, stderr]).toEqual(['', 'Error: "|seq 3; false" ended with status 1\n']);
  });
});

test.each([
  ['sqlite3 -zip a', 'option -zip is not supported'],
  ['sqlite3 :memory: ".load x"', '.load is not supported'],
  ['sqlite3 :memory: ".mode tcl"', 'mode tcl is not supported'],
  ['sqlite3 :memory: ".once -x"', 'Unknown option "-x"'],
  ['sqlite3 "file:a?vfs=unix" "select 1"', 'no such vfs: unix'],
  ['echo .read f > f; sqlite3 < f', 'Input nesting limit'],
])('%s is refused by name', async (script, message) => {
  const { commands } = await sandboxWithTools();
  expect(await commands.run(script)).toMatchObject({ stderr: expect.stringContaining(message), exitCode: 1 });
});

test('a dump gives every real and text back exactly', async () => {
  const { commands } = await sandboxWithTools();
  const fill = `create table t as select value/7.0 a, 1.1/value/value/value b, exp(value%200) c, 'a'||char(0)||value d from generate_series(1,3000)`;
  const { stdout } = await commands.run(`sqlite3 a "${fill}" .dump | sqlite3 b
    sqlite3 b "attach 'a' as a" 'select count(*) from (select * from main.t intersect select * from a.t)'`);
  expect(stdout).toBe('3000\n');
});
