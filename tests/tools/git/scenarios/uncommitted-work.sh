git init -q; c a one; c keep same
git switch -qc other; c a two; c new file; c dir/file inside; git switch -q main
echo mine >a
t switch other
t merge other
t cherry-pick other~2
t rebase other
t reset --keep other
t reset --merge other
git add a
t checkout other
t cherry-pick other
t rm a
t restore --staged a
cat a
t checkout a
echo untracked >new; echo untracked >dir
t switch other
t merge other
rm dir; t rebase other
rm new; mkdir new; touch new/precious
t switch other
rm -r new; echo changed >keep
t switch other
t stash
echo again >keep
t stash pop
cat keep
t checkout -- .
t stash pop
echo staged >added; git add added; ln -s a link; echo changed >>a
t stash push -u -m 'with others'
t stash list
t stash show
t stash show -p --include-untracked
t log --graph --oneline stash
t stash apply --index
t reset --hard
t stash pop -q
t stash push -- a
t status -s
t stash -k
t status -s
t stash drop 'stash@{1}'
t reset -q --hard main
c a conflicting; rm link
t stash pop
cat a
t checkout --theirs a
t reset
t restore --source other -SW .
t status -s
t reset --soft HEAD~1
t reset HEAD a
t stash clear
t stash pop
