import { likeTheRealTools } from '../../support/twin-trees.js';

likeTheRealTools(String.raw`
  tree
  tree -a d e
  tree -d
  tree -L 1 -F
  tree -fi d
  tree --dirsfirst -I 'b*|e*'
  tree -P '*.log' --prune d
  tree missing
  tree e
  tree --noreport -r --charset ascii d
  tree -ps d/sub
  tree -hD d/sub
  tree -v d
  tree a
  tree la
  tree -l ld
  tree -d e
  tree -L 1 d e
  tree -a -I d
  tree -L 0
  tree -J d
  tree -Q d
  tree --sort=size d
  tree --filelimit 3
  tree --timefmt %F d
  tree -P '*.log' --prune
  tree -o out d
  tee d/.gitignore <*.log\n!g2*\n ; tree --gitignore d
  tee d/.gitignore <*.log\n!g2*\n ; tee .gitignore </e\nempty\n ; tree --gitignore
`);
