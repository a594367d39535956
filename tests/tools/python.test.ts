import { expect, test } from 'vitest';
import { withWasm } from '../../src/tools/python/index.js';
import { createSandbox } from '../support/sandbox.js';
import { likeTheRealPrograms, sandboxWithTools } from '../support/tools.js';
import { command } from '../support/wat.js';

likeTheRealPrograms(
  String.raw`
  python3 app/main.py a 'b c'; cd app; python3 main.py; python3 -m main
  cp app/main.py app/__main__.py; python3 app
  ln -s app/main.py link.py; python3 link.py
  chmod +x app/main.py; PATH=$PWD/app:$PATH; main.py
  python3 - one < <(echo 'import sys; print(sys.argv)'); echo é | python3 -c 'print(input().upper()); exit(3)'
  echo '{"a":[1]}' | python3 -m json.tool
  cd app; python3 -c 'import os; os.chdir(".."); open("tmp", "w").write(os.getcwd()); print(open("tmp").read())'
  python3 -c 'import functools; f = functools.cache(lambda n: n and f(n - 1) + 1); print(f(450))'
  python3 -c 'import os, shutil; os.chmod("app/main.py", os.stat("app/main.py").st_mode | 0o110); shutil.copytree("app", "b"); print(os.access("b/main.py", os.X_OK), os.access("b/beside.py", os.X_OK))'; stat -c %a b/*.py
  echo 'print("mine")' > app/sitecustomize.py; PYTHONPATH=app python3 -c 'import beside, os; print(os.environ["PYTHONPATH"])'
  python3 -c 'import os; open("a", "w").write("x"); f = open("a"); os.mkdir("a.lock")'; ls -d a.lock
  python3 -c 'import sqlite3; print(sqlite3.connect("db").executescript("pragma cache_size=5; create temp table t as select zeroblob(9000000) a").execute("select length(a) from t").fetchall())'
  python3 -c 'import os, tempfile; os.mkdir("own", 0o700); os.replace(tempfile.mkstemp(dir=".")[1], "key"); os.open("app/beside.py", os.O_CREAT, 0o600)'; stat -c %a own key app/beside.py
  python3 -c 'raise ValueError("no")'
  `,
  {
    'app/main.py':
      '#!/usr/bin/env python3\nimport os, sys\nos.chdir("/")\nimport beside\nprint(sys.path[0], sys.argv[1:], beside.NAME)\n',
    'app/beside.py': 'NAME = "beside"\n',
  },
);

test("the sandbox's /usr is not hidden by the standard library", async () => {
  const { commands } = await sandboxWithTools({ files: { '/usr/local/bin/job': '#!/usr/bin/python\nprint(1)' } });
  expect((await commands.run('chmod +x /usr/local/bin/job; job')).stdout).toBe('1\n');
});

test('a file that is not the pinned build is refused', async () => {
  const { commands } = await createSandbox();
  commands.register(
    'python3',
    withWasm(async () => command('')),
  );
  expect(await commands.run('python3 -V')).toMatchObject({
    stderr: expect.stringContaining('not the version'),
    exitCode: 126,
  });
});
