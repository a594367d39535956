import { likeTheRealTools } from '../../support/twin-trees.js';

likeTheRealTools(`
  getopt -o ab:c:: -l all,bee:,cee::,beta -n p -- -a x -bfoo -c -cq --al --bee it's --cee --cee=1 --be -z --no --all=1 -- -y
  getopt ab: -a x -b y
  getopt -T
  getopt -o +a -- -a x -a
  getopt -o -a -- x -a y
  getopt -a -o v -l verbose,out: -- -verbose -v -out x -o=3 -zz
  getopt -q -o a: -- -a
  getopt -uo a: -- -a 'x y'
  getopt
`);
