import { likeTheRealTools } from '../../support/twin-trees.js';

likeTheRealTools(String.raw`
  touch -d @5.123456789 a ; find a -printf %T@
  find d/sub -depth -name sub -o -name g2.log
  find d/sub -maxdepth 0 -printf '%f %h\n'
  find / -maxdepth 0 -printf '%f|%h\n'
  find ''
  find a/
  find a -type
  find a -size 1x
  find a -size
  find a -mtime x
  find a -user nosuch
  find a ( -name a
  find a -name a )
  find a !
  find a -newer no
  find a -not -name b -and -name a -or -false
  find a -name '[a-c]'
  find a -name '\a'
  find .hidden -name '*'
  find a -printf '%Tc|%Tx|%TD|%TF|%Ts|%TS|%TX|%Tb %Te|%k|%b|%#m|%5d|%\n'
  find a -daystart -mtime +1
  find a -mmin +1.5
  find a -perm -644
  find a -perm u=rw,go=r
  find a -perm /u+x
  find b.txt empty -printf '%S\n'
  find a -printf %
`);

likeTheRealTools(
  String.raw`
  find
  find d/ -type f
  find . -name '*.txt' -o -iname 'G*'
  find . ! -type d -path './d/*'
  find missing a
  find . -maxdepth 1 -mindepth 1 -type l,d
  find -L . -type l
  find -H ld
  find ld/
  find . -xtype l
  find -lname 'n*'
  find . -name d -prune -o -print
  find . ( -name a -o -name e ) -print0
  find . -empty
  find a -print , -print
  find . -type f -size +1
  find . -type f -size -1k
  find . -size 2c
  find . -perm 644
  find . -perm -u+x -type d
  find . -perm /022
  find . -newer b.txt
  find . -newermt 2020-01-10
  find . -mtime +5
  find . -mmin -5
  touch a ; find . -mtime 0
  touch a ; find -samefile a
  find . -regex '.*/g[0-9]+\.\(log\|x\)'
  find . -regextype posix-extended -iregex '.*G[0-9]{2}.*'
  find -links 1 -uid 1000 -readable
  find d ld a -printf '%p|%f|%h|%P|%H|%d|%y|%Y|%l|%m|%M|%-6f|%TY-%Tm-%Td %TT|%T@|%T+|%t\n'
  find a -printf '%5s\0%%\cno'
  find d -type f -exec basename {} ';'
  find d -type f -exec dirname {} +
  find d -type f -execdir realpath {} +
  find d -name '*.log' -exec mv {} {}.old ';'
  find a -exec nosuch ';'
  find a -exec cat missing {} +
  find a -ok cat {} ';' <y
  find d -name '*.log' -delete
  find d -name '*.log' -delete ; find d -name d -delete
  find e -delete
  find a -fprint out
  find a b.txt -print -quit
  find -bad
  find -name
  find . -type x
  find . -exec ls
  find . -name a b
  find -maxdepth x
  find -o
  find -perm z
  chmod 0 e ; find . -name e
  ln -s .. d/sub/up ; find -L d
`,
  { anyOrder: true },
);
