import { likeTheRealTools } from '../../support/twin-trees.js';

likeTheRealTools(String.raw`
  touch -d @5.123456789 a
  touch -d @5.123456789 a ; touch -d @5 a
  mkdir x a d/n no/such
  mkdir x a d/n no/such ; mkdir -pv p/q/r/ d/sub ld/z
  mkdir -p a/b a dangling
  mkdir
  mkdir -m 700 x
  mkdir -pm u=rwx,g+s y/z
  mkdir -m bad w
  mkdir -m 1777 t
  rmdir e d a missing
  mkdir -p p/q/r
  mkdir -p p/q/r ; rmdir -pv p/q/r
  rmdir --ignore-fail-on-non-empty d
  rm a d missing la
  rm a d missing la ; rm -f missing a/b
  rm
  rm -f
  rm -dv e d
  rm -r . d/..
  rm -r ld
  rm -rv e
  rm -i a b.txt <y\nn\n
  rm -I -r d <n
  rm -ri d/sub <n
  chmod 555 d/sub ; rm -rf d/sub/g2.log
  chmod 0 e ; rm -rf e
  touch new d no/such
  touch -c none
  touch -d '2001-02-03 04:05:06.5' a
  touch -t 9902030405.06 empty
  touch -r a -d '+1 day' empty
  touch -h -d @1000 la
  touch -m -d 2010-01-01 b.txt
  touch -d nonsense a
  touch dangling
  mkfifo p
  mkfifo -m 600 q a
  mkfifo -m 600 q a ; rm q
  mktemp fooXX
  mktemp no/XXXX
  mktemp -t a/XXX
  mktemp -p . /XXX
  mktemp --suffix=a XXXb
  mktemp -qd no/XXX
  mv e d/sub ; mkdir e
  mv e d/sub ; mkdir e ; mv d e ; mkdir d
  rm -r ld/
  rm ld/
  rm -rf a/
  rm a/
  rm ''
  rm -f ''
  rm -d d
  rm .
  rm -rf ./
  rm -rv e/
  rmdir ld
  rmdir .
  rmdir ''
  rmdir -p d/sub
  rmdir e/.
  mkdir -p ''
  mkdir -p . .. /
  mkdir -pv x/../y/./z
  mkdir e/
  mkdir -p la
  mkdir -m -w y
  mkdir -m 2755 z
  mkdir -m 2755 z ; mkdir z/k
  mkdir -m 2755 z ; mkdir z/k ; mkdir -m 755 z/j
  touch a/
  touch new/
  touch -h missing
  touch -ch missing
  touch ''
  touch -t 123 a
  touch -r no a
  touch -d 'Jan 1 2001' -a a
  mktemp -u -p no XXXX.XX
  mktemp a b
  rm --preserve-root=all -r d
  shred -u a
  shred -n0 -z b.txt
  shred -vxzn1 d/f.txt
  shred -vxzn1 d/f.txt ; shred d missing empty
  chmod 444 .hidden ; shred .hidden
  chmod 444 .hidden ; shred -fu .hidden
`);

likeTheRealTools(
  `
  touch a
  chmod 555 d/sub ; rm -rfv d
`,
  { anyOrder: true },
);

likeTheRealTools(
  `
  chmod 600 d/f.txt ; rm d/sub/g2.log
  tar cf x.tar a d/f.txt ; tar xf x.tar --one-top-level ; tar xf x.tar --one-top-level=o ; touch a
  touch d/sub/TAG a~
  rm d/f.txt
  rm d/f.txt ; touch d/sub/g2.log
  rm a
`,
  { anyOrder: true, ownWording: true },
);
