import { likeTheRealTools } from '../../support/twin-trees.js';

likeTheRealTools(`
  env -i A=1 B==2 ; env -i -0 A=1 ; env -i A=1 /usr/bin/env -u A ; env nosuch ; env ./a ; env -C d cat f.txt ; env -C no ls ; env -u a=b
  env '-S-i A="x y" printenv A' ; env - __proto__=1 /usr/bin/printenv __proto__ constructor ; printenv TZ NOSUCH
  sleep 0 .01s ; sleep x ; sleep ; which nosuch ; which ./a ; which cat
  timeout 5 cat a ; timeout 0.05 sleep 5 ; timeout --preserve-status 0.05 sleep 5 ; timeout 1 nosuch ; timeout x ls ; timeout -vs INT .05 sleep 5
  flock lock cat a ; flock lock flock -n -E 7 lock ls ; flock -s lock flock -s lock cat a ; flock lock flock -w .05 lock ls ; flock d ls e
  flock no/lock ls ; flock lock nosuch ; flock 9 ; tty ; uname ; id -u ; id -g ; id root ; id nosuch ; groups root ; kill -l 9
`);
