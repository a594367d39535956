git init -q --bare ../hub.git; git init -q; c a one; g tag -m Tag v1
t push
t remote add origin ../hub.git
t remote add origin ../hub.git
t remote -v
t push
t push -u origin main
t push --tags
t push origin main:extra
cd ..
t clone hub.git copy
t clone hub.git copy
cd copy
t branch -avv
t switch extra
git switch -q main; c b theirs
t status
t push
t push origin --delete extra
cd ../work; c c ours
t push
t fetch --prune
t status -sb
t status
t pull
t pull --ff-only
t pull --rebase
t push
cd ../copy; echo precious >c
t pull
rm c
t pull
t pull origin main
g commit -q --amend -m Rewritten
t push --force-with-lease
cd ../work
t pull --no-rebase
t log --graph --oneline --decorate
t ls-remote origin
t push origin nothing
t remote rename origin hub
t branch -avv
t remote remove hub
cat .git/config ../copy/.git/config | sed "s|$top|TOP|"
