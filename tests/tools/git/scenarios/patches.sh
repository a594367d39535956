git init -q; c code 'function one() {' '  a' '}' '' 'function three() {' '  c' '}'; c old $(seq 50); c gone x; c 'sp ace' 1 2
printf '\0abc' >bin; git add .; g commit -qm Binary
sed -i '4a function two() {\n  b \n}\n' code; git mv old new; sed -i 's/^25$/  25/' new; rm gone; printf '\0abcd' >bin
echo 3 >>'sp ace'; chmod +x code; ln -s new link; touch empty; git add -A
t diff --cached
t diff --cached -w --stat --numstat
t diff --cached -U0 -R --no-prefix new code
t diff --cached --word-diff code 'sp ace'
t diff --cached --check
t diff --cached --raw --diff-filter=AD
t diff --cached --no-renames --shortstat
t diff-index --cached HEAD
git diff --cached --binary >../all.patch; git write-tree; git reset -q --hard
t apply --stat --summary ../all.patch
t apply --check ../all.patch
git apply --index ../all.patch 2>/dev/null; git write-tree
t apply -R --index ../all.patch
t status -s
echo 0 >'sp ace'
t apply --whitespace=nowarn ../all.patch
t status -s
git diff | git apply --cached; git status -s
t apply /dev/null
t diff --no-index gone 'sp ace'
git reset -q --hard
printf '* text=auto\n*.bat eol=crlf\n' >.gitattributes; printf 'a\r\n' >x.txt; printf 'b\n' >y.bat
t add .
t ls-files -s x.txt y.bat
rm y.bat; git checkout -q y.bat; od -c y.bat
printf '#!/bin/sh\ngit diff --cached --name-only; echo hooked >h; git add h; test -e allowed\n' >.git/hooks/pre-commit; chmod +x .git/hooks/pre-commit
t commit -qm Refused
touch allowed
t commit -m Allowed
t status -s
c long $(seq 40); sed -i 's/^3$/three/; s/^6$/six/; s/^30$/thirty/' long
printf 's\nn\ny\ny\n' | git add -p long >/dev/null
printf 'n\ny\n' | git reset -p >/dev/null
printf 'y\nq\n' | git restore -p >/dev/null
t diff -U0 --cached
t diff -U0
