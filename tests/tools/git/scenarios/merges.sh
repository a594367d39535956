git init -q; c text $(seq 40); c old $(seq 100 130); c gone x; c lib/a $(seq 200 220); c both $(seq 300 320)
git switch -qc ahead; c extra 1; git switch -q main
t merge ahead
t merge ahead
git switch -qc side; sed -i 's/^30$/thirty/' text; git mv old new; g commit -qam 'Side'
git switch -q main; sed -i 's/^3$/three/' text; echo 131 >>old; g commit -qam 'Main'
t merge --ff-only side
t merge side
t show
t show --stat --oneline
git switch -qc clash; sed -i 's/^10$/ten/; s/^13$/thirteen/; s/^20$/same/' text; git rm -q gone; git mv lib moved; git mv both theirs
echo theirs >twice; printf '\0a' >bin; echo f >kind; git add .; g commit -qm Clash
git switch -q main; sed -i 's/^10$/TEN/; s/^13$/THIRTEEN/; s/^20$/same/' text; echo y >gone; echo b >lib/b; git mv both ours
echo ours >twice; printf '\0b' >bin; mkdir kind; echo d >kind/in; git add .; g commit -qm Ours
t merge clash
t status
t status -s
t ls-files -u
t diff text twice gone
cat text .git/MERGE_MSG
t commit -m early
t merge side
t merge --abort
t status -s
t -c merge.conflictStyle=diff3 merge -q clash
cat text
echo resolved >twice; git add -A
t status
t merge --continue
t show twice
git switch -qc one side; c one 1; git switch -qc two side; c two 2; c two 3; git switch -q main
t merge --squash two
t commit
git reset -q --hard HEAD~1
t merge --no-ff --no-commit one
git merge --abort; g merge -q one two >/dev/null
t log --graph --oneline --all
t log --graph -4 --stat
t log --oneline --first-parent
t log --oneline --merges
t log --oneline --graph -- text
t blame -s new -L 30,
t diff side...two --stat
t revert -m 1 HEAD
git switch -qc linked; rm new; ln -s text new; g commit -qam Link; git switch -q main; git mv new newer; g commit -qm Move
t merge linked
t ls-files -s new newer
