import { likeTheRealTools } from '../../support/twin-trees.js';

likeTheRealTools(`
  ls -goL ; ls -sL ; ls -L ; ls -ln --author a ; ls -go --dereference-command-line-symlink-to-dir ld ; chmod 400 d ; ls -go d ; chmod 700 d
  ls --quoting-style=locale ; ls --quoting-style=c-maybe ; env QUOTING_STYLE=literal stat -c %N la ; stat --cached=never -c %s a
  env BLOCK_SIZE=1M ls -go b.txt ; env POSIXLY_CORRECT=1 ls -s b.txt ; env DU_BLOCK_SIZE=1 du a ; env BLOCKSIZE=512 du a
  du -X - -a d <*.log\\n ; du --time --time-style=+%Y -s d ; du --time --time-style=iso a ; du --time --time-style=full-iso a
  cp -bf a a ; cp -nb a empty ; mv -nb a empty ; rm --preserve-root=all -r d ; chmod -v 644 missing
  dd if=a cbs=3 conv=block status=noxfer ; dd cbs=4 bs=3 conv=unblock status=noxfer '<ab  cd  e' ; dd conv=swab bs=3 status=none <abcdefg ; dd conv=ucase,lcase
  tree -J d ; tree -Q d ; tree --sort=size d ; tree --filelimit 3 ; tree --timefmt %F d ; tree -P '*.log' --prune ; tree -o out d
  tee d/.gitignore <*.log\\n!g2*\\n ; tree --gitignore d ; tee .gitignore </e\\nempty\\n ; tree --gitignore
  find b.txt empty -printf '%S\\n' ; find a -printf % ; file -f - <empty\\n ; file -0 empty ; gzip a ; file a.gz
  env 'LS_COLORS=di=35:or=41:ln=target' ls --color=always ; dir ; vdir -go d ; file - <a,b\\n1,2\\n3,4\\n
  ls -pL ; cp -t e -t d a ; ln a h ; mv -b a h ; mv -b h ./h ; install -t e -d k ; install -T h e ; file - '<#!/bin/zsh\\n' ; file - '<#!/usr/bin/env sh\\n'
  tee p '<def f():\\n  pass\\n' ; tee m <all:\\n ; file p m
  shred -u a ; shred -n0 -z b.txt ; shred -vxzn1 d/f.txt ; shred d missing empty ; chmod 444 .hidden ; shred .hidden ; shred -fu .hidden
  sync ; sync a missing ; sync -d ; fallocate -l 1K f ; fallocate -l 2 a ; fallocate -o 20 -l 10 a ; fallocate -l x z ; fallocate z
  pathchk a x/y ; pathchk a/b '' ; pathchk -p 'a b' aaaaaaaaaaaaaaaa '' ; pathchk -P -- -x
`);
