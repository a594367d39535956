t status
t init
t status
t log
t commit -m nothing
mkdir -p src/deep build empty
seq 30 >src/numbers; printf '#!/bin/sh\n' >run; chmod +x run; ln -s src/numbers link
printf 'a\r\nb\r\n' >dos; printf '\0\1\377' >data.bin; echo x >'é "q" name'; echo y >'two words'; printf 'no newline' >src/deep/tail
printf 'build/\n*.log\n!keep.log\n' >.gitignore; touch build/out a.log keep.log src/b.log
t status
t status -s --ignored
t status -suall
t add a.log build missing
t add a.log build run
t add -n src
t add -v .
t status -sb
t commit -m 'First' -m 'With a body.'
t ls-files -s
t ls-tree -rl HEAD
t ls-tree HEAD src/
t cat-file -p HEAD
t cat-file -p 'HEAD^{tree}'
t cat-file -e HEAD:nothing
t check-ignore -v a.log keep.log build/out run
sed -i 's/^15$/fifteen/' src/numbers; chmod -x run; rm link; echo file >link; printf '\0\2' >data.bin; echo more >>src/deep/tail
t mv 'two words' src/renamed
t rm dos
t rm src/numbers
t rm src
t mv run link
t status
t status --porcelain=v2 -b
t diff
t diff HEAD --stat --summary
t diff --cached --name-status
t diff --quiet
t -C src status -s
t -C src ls-files
t -C src rev-parse --show-prefix --show-cdup --git-dir --show-toplevel
t commit -m 'Only numbers' src/numbers
t commit -am 'The rest' --author 'Other <other@example.com>' -s
t commit --amend --no-edit
t commit -m again
t commit --allow-empty -m ''
t log --stat
t log -p -1 --format=fuller
t log '--format=%h|%t|%p|%an|%ae|%ad|%cI|%s|%b|%d|%<(8,trunc)%s|' --date=short
t log --pretty=format:%H --name-status
t log --oneline --follow src/renamed
t log --oneline -S fifteen
t reflog
t shortlog -sn HEAD
echo new >intent
t add -N intent
t status -s
t diff
t reset
touch junk; mkdir -p more/in; touch more/in/file more/in/x.log
t clean
t clean -n
t clean -nd
t clean -ndX
t clean -fdx
t -c color.ui=always show --stat -p HEAD~1 --decorate
t grep -n -C1 'fif\|^2$'
t grep -c 1 HEAD~2 -- src
t blame src/numbers -L 14,16
t blame -p -L 15,16 src/numbers
