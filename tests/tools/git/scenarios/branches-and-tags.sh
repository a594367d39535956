git init -q; c a one; c b two
t branch topic
t branch topic
t branch 'bad name'
t switch topic
c a three
t checkout -b other main
t branch -v
t branch --merged
t branch --contains topic '--format=%(refname:short) %(objectname:short) %(subject)'
t branch -d topic
t branch -d other
t branch -m other renamed
t switch -
t checkout nothing
t switch nothing
t tag light main
t tag -a v1.10 -m 'Release' main~1
t tag -m 'Older' v1.9 main~1
t tag v1.9
t tag -n --sort=v:refname
t describe
t describe --tags --long
t show v1.10 -s
t show-ref -d
t for-each-ref
t checkout light
t status
t branch
c c detached
t checkout main
t switch --detach v1.9
t switch main
t rev-parse --abbrev-ref HEAD '@{-1}' topic
t rev-parse main..topic 'v1.9^{}' HEAD:a HEAD~1 'HEAD@{1}'
t rev-parse --short HEAD
t rev-parse --verify -q nothing
t rev-parse nothing
t rev-list --count --left-right main...topic
t rev-list --all --parents
t merge-base main topic
t merge-base --is-ancestor topic main
t symbolic-ref --short HEAD
t log --all --decorate --oneline --graph
t tag -d light nothing
t branch -D topic
t checkout --orphan fresh
t status -s
t reflog main
t config --add x.y.z 'a # b'
t config --add x.y.z c
t config x.y.z d
t config --get-regexp '^x'
t config --unset-all x.y.z
t config alias.s 'status -s'
t config --type=bool core.bare
t config nothing.here
t s
cat .git/config
