import { likeTheRealTools } from '../../support/twin-trees.js';

likeTheRealTools(String.raw`
  cp -r d/ e/
  cp -r d d2/ ; cp a d/sub/../
  cp -a la ld
  cp -r la ld dangling e ; cp -r la e ; cp -d la a
  cp -f a la
  cp a a e
  cp a d/../a e
  cp -rv d/sub/g2.log e/
  cp -r e d/f.txt
  cp -T a e
  cp -t missing a
  cp -t a empty
  cp -i a d/f.txt
  cp -nr d e ; cp -nr d e
  cp -s missing x
  cp -lr ld x
  cp --attributes-only -p a b.txt
  cp -r d/sub/.. e
  cp '' x
  cp a ''
  cp /dev/null a
  cp a /dev/null
  cp -R --preserve=timestamps d x
  cp -u -r d e
  mv a e/ ; mv d e/new ; mv la e
  mv a nodir/
  mv ld/ x
  mv e d/sub ; mkdir e ; mv d e ; mkdir d ; mv d e
  mv a ld ; mv -T empty ld
  mv . x
  mv a b.txt missing
  mv -f dangling la
  mv -v d/ x
  ln -s a b.txt e ; ln -sf a e ; ln -t e d/f.txt ; ln -sT a e ; ln -sfT a e
  ln a b.txt missing
  ln -s '' x
  ln -sf a a
  ln -sf a la ; ln -sf ld ld
  ln la h ; ln dangling i
  ln -s d/ e/
  ln a no/x
  rm -r ld/
  rm ld/
  rm -rf a/ ; rm a/ ; rm '' ; rm -f '' ; rm -d d ; rm . ; rm -rf ./ ; rm -rv e/
  rmdir ld ; rmdir . ; rmdir '' ; rmdir -p d/sub ; rmdir e/.
  mkdir -p '' ; mkdir -p . .. / ; mkdir -pv x/../y/./z ; mkdir e/ ; mkdir -p la
  mkdir -m -w y ; mkdir -m 2755 z ; mkdir z/k ; mkdir -m 755 z/j
  touch a/ ; touch new/ ; touch -h missing ; touch -ch missing ; touch '' ; touch -t 123 a ; touch -r no a
  touch -d 'Jan 1 2001' -a a ; stat -c %X a
  chmod u+s,g-x,o=g,a+X a d ; chmod ugo=rwx,u-w,=x b.txt ; chmod u=,+ empty ; chmod 00755 d ; chmod =644 e ; chmod 755 e ; chmod u+rw-x=r,o+t a
  chmod -R -v 700 d/sub/g2.log ; chmod -x -w a ; chmod a+z a ; chmod , a ; chmod -R u+w,go-rwx .
  ls -go d/ e ; ls -1R d/ ; ls -dgo . ; ls -lnH ld ; ls -goL la ; ls -goLd ld ; ls -tr ; ls -Ut d/f.txt
  ls -sh a b.txt ; ls -s1 d ; ls -gos --si b.txt ; ls -Cs ; ls -ms ; ls --file-type ; ls -A e ; ls -go e ; ls -R e e
  ls -go --time-style=iso a ; ls -N ; ls --quoting-style=shell ; ls --quoting-style=shell-always ; ls -1 -C ; ls -C1 ; ls -go1
  stat -c %N 'sp ace' ; stat -c %10.3n b.txt ; stat -c '%#a %#f %+s % s %05s' a ; stat -c '' a ; stat -c % a ; stat -c '%b %B %o' b.txt
  find d/sub -maxdepth 0 -printf '%f %h\n' ; find / -maxdepth 0 -printf '%f|%h\n'
  find '' ; find a/ ; find a -type ; find a -size 1x ; find a -size ; find a -mtime x ; find a -user nosuch
  find a ( -name a ; find a -name a ) ; find a ! ; find a -newer no
  find a -not -name b -and -name a -or -false ; find a -name '[a-c]' ; find a -name '\a' ; find .hidden -name '*'
  find a -printf '%Tc|%Tx|%TD|%TF|%Ts|%TS|%TX|%Tb %Te|%k|%b|%#m|%5d|%\n'
  find a -daystart -mtime +1 ; find a -mmin +1.5 ; find a -perm -644 ; find a -perm u=rw,go=r ; find a -perm /u+x
  du -sk a b.txt ; du -b d/f.txt ; du --apparent-size -h b.txt ; du -0s d ; du -s d/ ; du --max-depth=0 d d ; du --time b.txt ; du -c e empty
  realpath -s a/ ; realpath la/ ; realpath new/ ; realpath -e d/ ; realpath --relative-to=a d ; realpath -m '' ; realpath /..
  readlink ld/ ; readlink -f '' ; readlink -f new/ ; readlink -m a/b ; readlink -z la ld ; readlink -e /
  truncate -s 1KB a ; truncate -s x a ; truncate -s /0 a ; truncate -s '>9' empty ; truncate -s 0 no/x ; truncate -r a -s +1 n
  mktemp -u -p no XXXX.XX ; mktemp a b
  date -d '2020-01-01 noon'
  date -d '1 jan' +%F ; date -d 'jan 5 10:00' +%F%T ; date -d '10am' +%T ; date -d '2020-1-1 10:00 AM EST' ; date -d '2020-06'
  date -d '2020-01-15 last day' ; date -d '2020-01-15 - 1 month + 2 days' ; date -d '2020-01-15+1day' ; date -d '2020-01-15 12:00:00 +0000 UTC'
  date -d '15/Jan/2020' ; date -d 'Jan 2020' ; date -d '2020-01-15 monday' ; date -d 'Wed 15 Jan 2020 10:00:00 PM UTC' ; date -d '1 Jan 20' ; date -d 2020.01.15
  date -d '20200115T101010Z' ; date -d '2020-01-15_10:00'
  date -d '2020-01-15 24:00' ; date -d '2020-01-15 23:59:60' ; date -d 'January 15th, 2020'
  env -u ; env -i ; env A=1 -i ; timeout -s X 1 ls ; sleep -1 ; sleep 1x
  basename -- -a ; basename a/b b ; basename // ; dirname -- -a/b
  gzip -n a ; gzip -l a.gz ; gzip -dv a.gz
  gzip -k a ; gzip -k a ; gzip -dc a.gz a.gz
  tar -cf x.tar d/f.txt ./a ; tar -tf x.tar
  tar cvvf x.tar --numeric-owner a la d/sub/g2.log ; tar --list --file=x.tar --exclude=a
  tar cf x.tar --no-recursion d/ ; tar tf x.tar ; tar -xpmf x.tar -C e
  zip -qj x d/f.txt a ; unzip -o x ; unzip -tq x ; unzip -l x.zip a
  tree a ; tree la ; tree -l ld ; tree -d e ; tree -L 1 d e ; tree -a -I d
  tree -L 0
  install -m u+x a x ; install a x ; install -v a x ; install -bv a x ; install -t e a ; install -D -t p/q a ; install a no/x
  file -b 'sp ace' la ; file -L dangling ; file -i d empty la ; file --mime-encoding a
`);
