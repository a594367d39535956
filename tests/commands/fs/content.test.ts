import { likeTheRealTools } from '../../support/twin-trees.js';

likeTheRealTools(String.raw`
  cat -A a
  cat -n a a
  cat -bs a
  cat -E a
  cat -T a
  cat -v a
  cat d missing a - <in
  truncate -s 10 a new
  truncate -s +1K empty
  truncate -s '<3' b.txt
  truncate -s %8 d/f.txt
  truncate -c -s 1 no
  truncate -r a empty
  truncate -s 1 d
  truncate a
  truncate -s -100 a
  dd if=b.txt of=o bs=1K skip=1 count=2 status=noxfer
  dd if=a bs=2 count=1 conv=ucase status=none
  dd of=a bs=1 seek=2 conv=notrunc status=noxfer <ZZ
  dd if=b.txt of=o ibs=300 obs=700 status=noxfer
  dd if=/dev/zero of=o bs=100K count=3 status=noxfer
  dd if=a of=b.txt seek=1 bs=2x2 conv=swab,sync status=noxfer
  dd if=missing
  dd what=1
  dd bs=x1y
  dd if=a of=empty conv=excl
  dd if=b.txt count=7 iflag=count_bytes status=noxfer
  truncate -s 1KB a
  truncate -s 1KB a ; truncate -s x a
  truncate -s 1KB a ; truncate -s /0 a
  truncate -s '>9' empty
  truncate -s 0 no/x
  truncate -s 1KB a ; truncate -r a -s +1 n
  dd if=a cbs=3 conv=block status=noxfer
  dd cbs=4 bs=3 conv=unblock status=noxfer '<ab  cd  e'
  dd conv=swab bs=3 status=none <abcdefg
  dd conv=ucase,lcase
  tee d/.gitignore <*.log\n!g2*\n
  tee d/.gitignore <*.log\n!g2*\n ; tee .gitignore </e\nempty\n
  tee p '<def f():\n  pass\n'
  tee m <all:\n
  sync
  sync a missing
  sync -d
  fallocate -l 1K f
  fallocate -l 2 a ; fallocate -o 20 -l 10 a
  fallocate -l x z
  fallocate z
`);

likeTheRealTools(
  String.raw`
  tee -a a <more
  tee d/.gitignore <*.log\n
`,
  { anyOrder: true, ownWording: true },
);

likeTheRealTools(`
  fallocate -l 10 b.txt
`);
