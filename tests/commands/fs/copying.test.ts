import { likeTheRealTools } from '../../support/twin-trees.js';

likeTheRealTools(`
  cp a n ; cp a b.txt e ; cp a a ; cp d x ; cp missing x ; cp a ; cp a b.txt empty ; cp a no/x ; cp a x/
  cp -r d x ; cp -r d x ; cp -a d la dangling e ; cp -rT d e ; cp -r d a ; cp -r d/. e
  cp -p a n ; cp -P la m ; cp la o ; cp dangling q ; cp a dangling ; cp la a ; cp b.txt la
  cp -n a b.txt ; cp -u a empty ; cp -uv b.txt a ; cp -i a empty <n ; cp -i a empty <y
  cp -bv a empty ; cp --backup=numbered a empty ; cp -b a empty ; cp -S .bak a b.txt
  cp -l a n ; cp -s a m ; cp -s a d/m ; cp -al d x ; cp -lf b.txt n ; cp -t e a b.txt
  chmod 444 empty ; cp a empty ; cp -f a empty ; chmod 0 a ; cp a n ; cp --remove-destination b.txt la
  cp --parents -v d/sub/g2.log e ; cp --parents a n ; cp -rL ld x ; cp -rH ld y ; cp -r ld z
  ln a d/h ; ln a d/i ; cp -a d x ; cp -r d y ; chmod 500 d/sub ; cp -r d z ; cp --no-preserve=mode -r d w
  mv a n ; mv -v b.txt empty e ; mv d d/sub ; mv missing x ; mv n n ; mv d n ; mv -T n e ; mv -T d e
  mv -n a empty ; mv -bv a empty ; mv -i empty b.txt <n ; mv -u d/f.txt b.txt ; mv ld x ; mv d/ y/
  mv la a ; mv a no/x ; mv -t e a la ; chmod 555 e ; mv b.txt e
  ln a n ; ln a n ; ln -f b.txt n ; ln d x ; ln missing x ; ln -v a e ; ln -f a a ; ln -L la m
  ln -s a n ; ln -s a n ; ln -sfv b.txt n ; ln -sfn e ld ; ln -s x ld ; ln -sr d/f.txt e/r ; ln -s d/f.txt ; ln -sbv a empty
  install a n ; install -m 600 a b.txt e ; install -Dv a p/q/r ; install -d -m 700 x/y ; install d z ; install -p a la
`);
