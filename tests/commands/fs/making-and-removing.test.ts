import { likeTheRealTools } from '../../support/twin-trees.js';

likeTheRealTools(`
  mkdir x a d/n no/such ; mkdir -pv p/q/r/ d/sub ld/z ; mkdir -p a/b a dangling ; mkdir
  mkdir -m 700 x ; mkdir -pm u=rwx,g+s y/z ; mkdir -m bad w ; mkdir -m 1777 t
  rmdir e d a missing ; mkdir -p p/q/r ; rmdir -pv p/q/r ; rmdir --ignore-fail-on-non-empty d
  rm a d missing la ; rm -f missing a/b ; rm ; rm -f ; rm -dv e d ; rm -r . d/..
  rm -r ld ; rm -rv e ; rm -i a b.txt <y\\nn\\n ; rm -I -r d <n ; rm -ri d/sub <n
  chmod 555 d/sub ; rm -rf d/sub/g2.log ; chmod 0 e ; rm -rf e
  touch new d no/such ; touch -c none ; touch -d '2001-02-03 04:05:06.5' a ; touch -t 9902030405.06 empty
  touch -r a -d '+1 day' empty ; touch -h -d @1000 la ; touch -m -d 2010-01-01 b.txt ; touch -d nonsense a ; touch dangling
  mkfifo p ; mkfifo -m 600 q a ; ls -F p ; stat -c %F p ; cp -a p r ; rm q
  link a n ; link a n ; unlink la ; unlink d ; unlink a b
  mktemp fooXX ; mktemp no/XXXX ; mktemp -t a/XXX ; mktemp -p . /XXX ; mktemp --suffix=a XXXb ; mktemp -qd no/XXX
`);

likeTheRealTools(
  `
  chmod 555 d/sub ; rm -rfv d
`,
  { anyOrder: true },
);
