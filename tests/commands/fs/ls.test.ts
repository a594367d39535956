import { likeTheRealTools } from '../../support/twin-trees.js';

likeTheRealTools(`
  ls ; ls -a ; ls -A ; ls -r ; ls -t ; ls -X ; ls -v d/sub ; ls -F ; ls -p ; ls -Q ; ls -b ; ls --group-directories-first
  ls -R ; ls d e a missing ; ls -d d ld ; ls ld ; ls -F ld ; ls a/ ; ls dangling ; ls -L dangling ; ls -RL d
  ls -C ; ls -Cw 30 ; ls -xw 30 ; ls -mw 30 ; ls -CF -w 40 -T 0 ; ls -Cw0 ; ls -C --quoting-style=shell-escape
  ls -ln a b.txt la dangling ; ls -go d/sub ; ls -goh b.txt ; ls -go --full-time a ; ls -go --time-style=long-iso a ; ls -goF ld la
  ls -go --time-style=+%Y --block-size=K a ; ls -S a b.txt empty ; ls -I '*.txt' ; ls --hide='d*' -a ; ls --zero ; ls -s a b.txt
  ls --color=always ; ls --color=always -go la ; ls --nonsense ; chmod 0 e ; ls e ; ls -R
`);

likeTheRealTools(`
  tree ; tree -a d e ; tree -d ; tree -L 1 -F ; tree -fi d ; tree --dirsfirst -I 'b*|e*' ; tree -P '*.log' --prune d ; tree missing
  tree e ; tree --noreport -r --charset ascii d ; tree -ps d/sub ; tree -hD d/sub ; tree -v d
`);

likeTheRealTools(
  `
  du d ; du -a d ; du -sh . ; du -cb a b.txt ; du -d1 . ; du -S d ; du --exclude='*.log' -a d ; du missing ; du -sm d ; du --inodes d
  ln b.txt d/h ; du -s b.txt d ; du -sl b.txt d ; du -L ld ; du -BK -t 13K .
`,
  { anyOrder: true },
);
