import { likeTheRealTools } from '../../support/twin-trees.js';

likeTheRealTools(`
  cat -A a ; cat -n a a ; cat -bs a ; cat -E a ; cat -T a ; cat -v a ; cat d missing a - <in
  truncate -s 10 a new ; truncate -s +1K empty ; truncate -s '<3' b.txt ; truncate -s %8 d/f.txt ; truncate -c -s 1 no
  truncate -r a empty ; truncate -s 1 d ; truncate a ; truncate -s -100 a
  dd if=b.txt of=o bs=1K skip=1 count=2 status=noxfer ; dd if=a bs=2 count=1 conv=ucase status=none
  dd of=a bs=1 seek=2 conv=notrunc status=noxfer <ZZ ; dd if=b.txt of=o ibs=300 obs=700 status=noxfer
  dd if=/dev/zero of=o bs=100K count=3 status=noxfer ; dd if=a of=b.txt seek=1 bs=2x2 conv=swab,sync status=noxfer
  dd if=missing ; dd what=1 ; dd bs=x1y ; dd if=a of=empty conv=excl ; dd if=b.txt count=7 iflag=count_bytes status=noxfer
  file a b.txt empty d la dangling d/f.txt missing ; file -b --mime-type a empty d 'sp ace' ; file -iL la
  file - <#!/bin/sh\\necho\\n ; file - '<#!/usr/bin/env bash\\necho\\n' ; file - '<{"a": 1}\\n' ; file - '<<html><p>\\n'
`);
