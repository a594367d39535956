import { likeTheRealTools } from '../../support/twin-trees.js';

likeTheRealTools(`
  touch -d @5.123456789 a ; touch -d @5 a ; ls -go --full-time a
  ls
  ls -a
  ls -A
  ls -r
  ls -t
  ls -X
  ls -v d/sub
  ls -F
  ls -p
  ls -Q
  ls -b
  ls --group-directories-first
  ls -R
  ls d e a missing
  ls -d d ld
  ls ld
  ls -F ld
  ls a/
  ls dangling
  ls -L dangling
  ls -RL d
  ls -C
  ls -Cw 30
  ls -xw 30
  ls -mw 30
  ls -CF -w 40 -T 0
  ls -Cw0
  ls -C --quoting-style=shell-escape
  ls -ln a b.txt la dangling
  ls -go d/sub
  ls -goh b.txt
  ls -go --full-time a
  ls -go --time-style=long-iso a
  ls -goF ld la
  ls -go --time-style=+%Y --block-size=K a
  ls -S a b.txt empty
  ls -I '*.txt'
  ls --hide='d*' -a
  ls --zero
  ls -s a b.txt
  ls --color=always
  ls --color=always -go la
  ls --nonsense
  chmod 0 e ; ls e
  chmod 0 e ; ls -R
  mkfifo p ; ls -F p
  env -C no ls
  ls -go d/ e
  ls -1R d/
  ls -dgo .
  ls -lnH ld
  ls -goL la
  ls -goLd ld
  ls -tr
  ls -Ut d/f.txt
  ls -sh a b.txt
  ls -s1 d
  ls -gos --si b.txt
  ls -Cs
  ls -ms
  ls --file-type
  ls -A e
  ls -go e
  ls -R e e
  ls -go --time-style=iso a
  ls -N
  ls --quoting-style=shell
  ls --quoting-style=shell-always
  ls -1 -C
  ls -C1
  ls -go1
  ls -goL
  ls -sL
  ls -L
  ls -ln --author a
  ls -go --dereference-command-line-symlink-to-dir ld
  chmod 400 d ; ls -go d
  ls --quoting-style=locale
  ls --quoting-style=c-maybe
  env BLOCK_SIZE=1M ls -go b.txt
  env POSIXLY_CORRECT=1 ls -s b.txt
  env 'LS_COLORS=di=35:or=41:ln=target' ls --color=always
  dir
  vdir -go d
  ls -pL
`);
