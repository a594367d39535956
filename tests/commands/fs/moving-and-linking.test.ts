import { likeTheRealTools } from '../../support/twin-trees.js';

likeTheRealTools(`
  gzip -S .z a ; mv a.z n.z
  ln a h
  ln a d/h
  ln a d/h ; ln a d/i
  mv a n
  mv -v b.txt empty e
  mv d d/sub
  mv missing x
  mv a n ; mv n n
  mv a n ; mv d n
  mv a n ; mv -v b.txt empty e ; mv -T n e
  mv -v b.txt empty e ; mv -T d e
  mv -n a empty
  mv -bv a empty
  mv -bv a empty ; mv -i empty b.txt <n
  mv -u d/f.txt b.txt
  mv ld x
  mv -u d/f.txt b.txt ; mv d/ y/
  mv la a
  mv a no/x
  mv -t e a la
  mv -t e a la ; chmod 555 e ; mv b.txt e
  ln a n
  ln a n ; ln a n
  ln a n ; ln -f b.txt n
  ln d x
  ln missing x
  ln a n ; ln -f b.txt n ; ln -v a e
  ln a n ; ln -f b.txt n ; ln -v a e ; ln -f a a
  ln a n ; ln -f b.txt n ; ln -v a e ; ln -L la m
  ln -s a n
  ln -s a n ; ln -s a n
  ln -s a n ; ln -sfv b.txt n
  ln -sfn e ld
  ln -sfn e ld ; ln -s x ld
  ln -sfn e ld ; ln -s x ld ; ln -sr d/f.txt e/r
  ln -s d/f.txt
  ln -sbv a empty
  link a n
  link a n ; link a n
  unlink la
  unlink d
  link a n ; unlink a b
  ln -s loop loop
  mv a e/
  mv a e/ ; mv d e/new
  mv a e/ ; mv d e/new ; mv la e
  mv a nodir/
  mv ld/ x
  mv e d/sub
  mv e d/sub ; mkdir e ; mv d e
  mv e d/sub ; mkdir e ; mv d e ; mkdir d ; mv d e
  mv a ld
  mv -T empty ld
  mv . x
  mv a b.txt missing
  mv -f dangling la
  mv -v d/ x
  ln -s a b.txt e
  ln -s a b.txt e ; ln -sf a e
  ln -s a b.txt e ; ln -t e d/f.txt
  ln -s a b.txt e ; ln -t e d/f.txt ; ln -sT a e
  ln -s a b.txt e ; ln -t e d/f.txt ; ln -sfT a e
  ln a b.txt missing
  ln -s '' x
  ln -sf a a
  ln -sf a la
  ln -sf ld ld
  ln la h
  ln dangling i
  ln -s d/ e/
  ln a no/x
  mv -nb a empty
  ln a h ; mv -b a h
  ln a h ; mv -b h ./h
`);

likeTheRealTools(
  `
  ln -s .. d/sub/up
  ln b.txt d/h
`,
  { anyOrder: true },
);
