import { likeTheRealTools } from '../../support/twin-trees.js';

likeTheRealTools(String.raw`
  file a b.txt empty d la dangling d/f.txt missing
  file -b --mime-type a empty d 'sp ace'
  file -iL la
  file - <#!/bin/sh\necho\n
  file - '<#!/usr/bin/env bash\necho\n'
  file - '<{"a": 1}\n'
  file - '<<html><p>\n'
  file -b 'sp ace' la
  file -L dangling
  file -i d empty la
  file --mime-encoding a
  file -f - <empty\n
  file -0 empty
  gzip a ; file a.gz
  file - <a,b\n1,2\n3,4\n
  file - '<#!/bin/zsh\n'
  file - '<#!/usr/bin/env sh\n'
  tee p '<def f():\n  pass\n' ; tee m <all:\n ; file p m
`);
