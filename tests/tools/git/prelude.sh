# Runs before each scenario, on real bash and git and in the sandbox alike.
export HOME=$PWD/home TZ=UTC GIT_EDITOR=true GIT_CONFIG_NOSYSTEM=1
top=$PWD tick=1700000000
mkdir home work
cd work
git config --global init.defaultBranch main
git config --global user.name Tester
git config --global user.email tester@example.com

# git, a minute later than the last time.
g() {
  tick=$((tick + 60))
  GIT_AUTHOR_DATE="$tick +0100" GIT_COMMITTER_DATE="$tick -0500" git "$@"
}

# Shows what a git command prints, and its status.
t() {
  echo "\$ git $*"
  g "$@" >"$top/out" 2>"$top/err"
  local status=$?
  sed "s|$top|TOP|g" "$top/out"
  # Real git draws its progress even into a file.
  sed -e "s|$top|TOP|g" -e 's/.*\r//' -e 's/\x1b\[K//' -e 's/^/! /' "$top/err"
  [ $status = 0 ] || echo "status $status"
}

# Commits a file with these lines, under the first as its message.
c() {
  mkdir -p "$(dirname "$1")"
  printf '%s\n' "${@:2}" >"$1"
  git add "$1" && g commit -qm "$2"
}
