git init -q; c '[id].js' page; c i.js other; c dir/file tracked; c long $(seq 20)
echo changed >>'[id].js'; echo precious >>i.js
t checkout -- '[id].js'
t restore '[id].js'
cat i.js
t rm -f '[id].js'
t status -s
t reset -q --hard
rm dir/file; mkdir dir/file; echo precious >dir/file/inside
t clean -fdx
t clean -f dir
git mv dir/file moved 2>/dev/null || cat dir/file/inside
t reset -q --hard
echo staged >new; git add new; rm new; echo changed >>i.js
t stash
t stash pop
cat new
t stash -S
t stash -S
sed -i 's/^1$/one/' long; git add long; echo unstaged >>long
t stash -S
t diff HEAD
t status -s
t stash show -p
git update-index --assume-unchanged i.js; echo local >>i.js
t reset -q --hard
t ls-files -v
git branch before; c later file
rm long; mkdir long; echo staged >long/inside; git add -A
t switch before
t status -s
