#!/bin/bash
# Each thing is given back on the line after it is taken.
# However this script ends, the defers run, newest first.

work=$(mktemp -d)
defer rmdir -v "$work"

exec 9> /tmp/build.lock && flock 9
defer rm -v /tmp/build.lock

touch "$work/app.part"
defer rm -v "$work/app.part"

defer --on-failure echo "The build did not finish."

printf 'Building. Press \e[1;33mCtrl-C\e[0m whenever you like.\n'
bar='####################....................'
for percent in {0..100}; do
  printf '\r[\e[32m%s\e[0m] %3d%% ' "${bar:20-percent/5:20}" "$percent"
  sleep 0.25
done
printf '\nBuilt.\n'
