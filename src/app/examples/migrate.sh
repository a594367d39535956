#!/bin/bash
# Changes some files and then fails halfway. Under `transaction`, it is as if it had never run.
set -e
cd "$(dirname "$0")"

sed -i 's/^version = 1/version = 2/; /^port/d' app.conf
touch app.conf.migrated

printf '\e[1mHalfway through, app.conf has:\e[0m\n'
cat app.conf
printf '\e[31mThe migration fails here.\e[0m\n'
printf '\e[1mAfterwards it has:\e[0m\n'
exit 1
