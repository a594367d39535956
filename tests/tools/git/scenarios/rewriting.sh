git init -q; c f $(seq 10)
git switch -qc topic; c a 'Add a'; c f 'Change f'; c b 'Add b'; c same 'Same'
git switch -q main; c same 'Same'; c f 'Other f'
t cherry-pick -x topic~3
t cherry-pick topic~3
t cherry-pick --abort
t revert --no-edit HEAD
t cherry-pick topic~4..topic~1
t status
cat f; echo resolved >f; git add f
t cherry-pick --continue
t log -5 --format='%h %an %ad %s%n%b'
git reset -q --hard HEAD~5
t cherry-pick topic~3 topic~2
t cherry-pick --abort
t revert -n HEAD
t status
t revert --abort
t rebase main topic
t status
t branch
t rebase --continue
t rebase --abort
t rebase -q main
t rebase --skip
git reset -q --hard ORIG_HEAD; g rebase main >/dev/null 2>&1
echo resolved >f; git add f
t rebase --continue
t rebase main
t log --oneline
echo more >>a; g commit -qa --fixup HEAD~2; echo dirty >>b
t rebase -i --autosquash --autostash main
t status -s
git checkout -q b
GIT_SEQUENCE_EDITOR="sed -i '2s/pick/squash/; 3s/pick/edit/'" t rebase -i main
t commit --amend -m Amended
t rebase --continue
t log --format='%h %B' main..
t rebase --onto main~2 HEAD~1
t rebase -x 'test -f nothing' HEAD~1
t rebase --abort
t log --oneline
ls .git | grep -i 'rebase\|sequencer\|PICK'
GIT_SEQUENCE_EDITOR="sed -i 2s/pick/fixup/" g rebase -qi --root >/dev/null 2>&1
t log --oneline
