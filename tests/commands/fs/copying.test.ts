import { likeTheRealTools } from '../../support/twin-trees.js';

likeTheRealTools(`
  touch -d @5.123456789 a ; cp -p a n
  cp a n
  cp a b.txt e
  cp a b.txt e ; cp a a
  cp d x
  cp missing x
  cp a b.txt e ; cp a
  cp a b.txt e ; cp a b.txt empty
  cp a b.txt e ; cp a no/x
  cp a b.txt e ; cp a x/
  cp -r d x
  cp -r d x ; cp -r d x
  cp -r d x ; cp -r d x ; cp -a d la dangling e
  cp -r d x ; cp -r d x ; cp -a d la dangling e ; cp -rT d e
  cp -r d x ; cp -r d x ; cp -a d la dangling e ; cp -r d a
  cp -r d x ; cp -r d x ; cp -a d la dangling e ; cp -rT d e ; cp -r d/. e
  cp -p a n
  cp -P la m
  cp la o
  cp dangling q
  cp a dangling
  cp la a
  cp b.txt la
  cp -n a b.txt
  cp -u a empty
  cp -uv b.txt a
  cp -uv b.txt a ; cp -i a empty <n
  cp -uv b.txt a ; cp -i a empty <y
  cp -bv a empty
  cp -bv a empty ; cp --backup=numbered a empty
  cp -bv a empty ; cp --backup=numbered a empty ; cp -b a empty
  cp -S .bak a b.txt
  cp -l a n
  cp -l a n ; cp -s a m
  cp -l a n ; cp -s a m ; cp -s a d/m
  cp -al d x
  cp -l a n ; cp -lf b.txt n
  cp -l a n ; cp -lf b.txt n ; cp -t e a b.txt
  chmod 444 empty ; cp a empty
  chmod 444 empty ; cp -f a empty
  chmod 0 a ; cp a n
  cp --remove-destination b.txt la
  cp --parents -v d/sub/g2.log e
  cp --parents a n
  cp -rL ld x
  cp -rH ld y
  cp -r ld z
  ln a d/h ; ln a d/i ; cp -a d x
  ln a d/h ; ln a d/i ; cp -r d y
  ln a d/h ; ln a d/i ; cp -a d x ; cp -r d y ; chmod 500 d/sub ; cp -r d z
  ln a d/h ; ln a d/i ; cp -a d x ; cp -r d y ; chmod 500 d/sub ; cp --no-preserve=mode -r d w
  install a n
  install -m 600 a b.txt e
  install -m 600 a b.txt e ; install -Dv a p/q/r
  install -d -m 700 x/y
  install d z
  install -m 600 a b.txt e ; install -p a la
  mkfifo p ; cp -a p r
  cp -r d/ e/
  cp -r d d2/
  cp -r d d2/ ; cp a d/sub/../
  cp -a la ld
  cp -r la ld dangling e
  cp -r la ld dangling e ; cp -r la e
  cp -r la ld dangling e ; cp -d la a
  cp -f a la
  cp a a e
  cp a d/../a e
  cp -rv d/sub/g2.log e/
  cp -r e d/f.txt
  cp -T a e
  cp -t missing a
  cp -t a empty
  cp -i a d/f.txt
  cp -nr d e
  cp -nr d e ; cp -nr d e
  cp -s missing x
  cp -lr ld x
  cp --attributes-only -p a b.txt
  cp -r d/sub/.. e
  cp '' x
  cp a ''
  cp /dev/null a
  cp a /dev/null
  cp -R --preserve=timestamps d x
  cp -u -r d e
  install -m u+x a x
  install -m u+x a x ; install a x
  install -m u+x a x ; install a x ; install -v a x
  install -m u+x a x ; install a x ; install -bv a x
  install -t e a
  install -t e a ; install -D -t p/q a
  install -m u+x a x ; install a x ; install -t e a ; install -D -t p/q a ; install a no/x
  cp -bf a a
  cp -nb a empty
  cp -t e -t d a
  install -t e -d k
  ln a h ; install -T h e
`);
