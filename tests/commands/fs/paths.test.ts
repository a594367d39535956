import { likeTheRealTools } from '../../support/twin-trees.js';

likeTheRealTools(`
  basename /a/b.c .c
  basename -s .c a.c b/
  basename -az a/b /
  basename
  basename a b c
  basename ''
  dirname a/b/ /a a '' // a//b
  dirname -z a/b
  readlink la a missing
  readlink -f ld/sub/../new
  readlink -e dangling
  readlink -m no/../x/y
  readlink -nf la
  readlink -v a
  readlink -f a/ no/such dangling
  ln -s loop loop ; readlink -f loop
  ln -s loop loop ; realpath loop
  realpath ld/f.txt new a/x no/such
  realpath -e new
  realpath -s ld/sub/..
  realpath -m a/../x
  realpath ''
  realpath --relative-to=d/sub a d .
  realpath --relative-base=d d/sub a
  realpath -L ld/sub/../..
  realpath -q no/x
  realpath -s a/
  realpath la/
  realpath new/
  realpath -e d/
  realpath --relative-to=a d
  realpath -m ''
  realpath /..
  readlink ld/
  readlink -f ''
  readlink -f new/
  readlink -m a/b
  readlink -z la ld
  readlink -e /
  basename -- -a
  basename a/b b
  basename //
  dirname -- -a/b
  pathchk a x/y
  pathchk a/b ''
  pathchk -p 'a b' aaaaaaaaaaaaaaaa ''
  pathchk -P -- -x
`);
