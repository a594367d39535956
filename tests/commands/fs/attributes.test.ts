import { likeTheRealTools } from '../../support/twin-trees.js';

likeTheRealTools(`
  chmod u+x,go-r a ; chmod -v 4755 b.txt ; chmod -c a=rX d empty ; chmod +t,g+s e ; chmod 755 e ; chmod -v g=u a
  chmod -w a ; chmod 777 empty ; chmod -w empty ; chmod = b.txt ; chmod +w b.txt ; chmod --reference=d a
  chmod bad a ; chmod 644 ; chmod 644 missing dangling ; chmod -f 644 missing ; chmod 8 a ; chmod -R go= ld ; chmod -- -x e
  chown 0 a ; chgrp 0 a ; chown nosuch a ; chgrp nosuch a ; chown -R 1000:1000 d ; chown 1000 missing
  stat -c '%n %s %a %A %F %h %y %Y %N' a la empty ; stat -L -c '%-8s|%8n|%04a|%.3Y|%f|%%|%q' la ; stat missing
  touch -d @5.123456789 a ; cp -p a n ; stat -c '%y %.9Y' n ; date -r a +%N ; find a -printf %T@ ; touch -d @5 a ; ls -go --full-time a
  stat --printf '%n\\t%s\\n\\x41' a b.txt ; stat -c '%F %u' d
`);
