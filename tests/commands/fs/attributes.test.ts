import { likeTheRealTools } from '../../support/twin-trees.js';

likeTheRealTools(String.raw`
  chmod u+x,go-r a
  chmod -v 4755 b.txt
  chmod u+x,go-r a ; chmod -c a=rX d empty
  chmod +t,g+s e
  chmod +t,g+s e ; chmod 755 e
  chmod u+x,go-r a ; chmod -v g=u a
  chmod -w a
  chmod 777 empty
  chmod 777 empty ; chmod -w empty
  chmod = b.txt
  chmod = b.txt ; chmod +w b.txt
  chmod -w a ; chmod --reference=d a
  chmod bad a
  chmod 644
  chmod 644 missing dangling
  chmod -f 644 missing
  chmod 8 a
  chmod -R go= ld
  chmod -- -x e
  chown 0 a
  chgrp 0 a
  chown nosuch a
  chgrp nosuch a
  chown -R 1000:1000 d
  chown 1000 missing
  stat -c '%n %s %a %A %F %h %y %Y %N' a la empty
  stat -L -c '%-8s|%8n|%04a|%.3Y|%f|%%|%q' la
  stat missing
  touch -d @5.123456789 a ; cp -p a n ; stat -c '%y %.9Y' n
  stat --printf '%n\t%s\n\x41' a b.txt
  stat -c '%F %u' d
  chmod 444 empty
  chmod 0 a
  ln a d/h ; ln a d/i ; cp -a d x ; cp -r d y ; chmod 500 d/sub
  mv -t e a la ; chmod 555 e
  chmod 0 e
  chmod 555 d/sub
  mkfifo p ; stat -c %F p
  touch -d 'Jan 1 2001' -a a ; stat -c %X a
  chmod u+s,g-x,o=g,a+X a d
  chmod ugo=rwx,u-w,=x b.txt
  chmod u=,+ empty
  chmod u+s,g-x,o=g,a+X a d ; chmod 00755 d
  chmod =644 e
  chmod =644 e ; chmod 755 e
  chmod u+s,g-x,o=g,a+X a d ; chmod u+rw-x=r,o+t a
  chmod -R -v 700 d/sub/g2.log
  chmod -x -w a
  chmod -x -w a ; chmod a+z a
  chmod -x -w a ; chmod , a
  chmod -R -v 700 d/sub/g2.log ; chmod -x -w a ; chmod -R u+w,go-rwx .
  stat -c %N 'sp ace'
  stat -c %10.3n b.txt
  stat -c '%#a %#f %+s % s %05s' a
  stat -c '' a
  stat -c % a
  stat -c '%b %B %o' b.txt
  chmod 400 d
  chmod 400 d ; chmod 700 d
  env QUOTING_STYLE=literal stat -c %N la
  stat --cached=never -c %s a
  chmod -v 644 missing
  chmod 444 .hidden
`);

likeTheRealTools(
  `
  chmod 600 d/f.txt
`,
  { anyOrder: true, ownWording: true },
);
