// Loops in the shell's own language.
import { log, prose } from './data.mjs';

export const script = {
  'arithmetic loop': (n) => ({
    script: `s=0; for ((i = 0; i < ${100_000 * n}; i++)); do s=$(((s + i * 7) % 1000003)); done; echo $s`,
  }),
  'test loop': (n) => ({ script: `i=0; while [ $i -lt ${50_000 * n} ]; do i=$((i + 1)); done; echo $i` }),
  'function calls': (n) => ({
    script: `add() { local a=$1 b=$2; r=$((a + b)); }; r=0; for ((i = 0; i < ${20_000 * n}; i++)); do add $r $i; done; echo $r`,
  }),
  'while read': (n) => ({
    files: { log: log(20_000 * n) },
    script:
      'sum=0; while read -r ip time method path status size; do [[ $status == 200 ]] && ((sum += size)); done < log; echo $sum',
  }),
  arrays: (n) => ({
    script: `a=(); unset m; declare -A m; for ((i = 0; i < ${20_000 * n}; i++)); do a+=("item$i"); m[k$((i % 500))]=$i; done
        s=0; for x in "\${a[@]}"; do s=$((s + \${#x})); done; echo $s \${#m[@]} \${m[k7]}`,
  }),
  strings: (n) => ({
    script: `c=0; for ((i = 0; i < ${20_000 * n}; i++)); do p=/usr/lib/f$i.tar.gz; b=\${p##*/}; b=\${b%%.*}
        case \${b/f/g} in g*7) c=$((c + 1));; esac; done; echo $c`,
  }),

  shift: (n) => ({
    script: `f() { c=0; while (($#)); do c=$((c + $1)); shift; done; echo $c; }; f {1..${20_000 * n}}`,
  }),
  'word count': (n) => ({
    files: { prose: prose(3000 * n) },
    script: `unset m; declare -A m; while read -ra words; do for w in "\${words[@]}"; do w=\${w,,}; w=\${w%[,.]}
      m[$w]=$((\${m[$w]:-0} + 1)); done; done < prose; echo \${#m[@]} \${m[a]}`,
  }),
  '=~ and printf': (n) => ({
    files: { log: log(10_000 * n) },
    script: `while IFS= read -r line; do if [[ $line =~ id=([0-9]+)\\ ([0-9]{3}) ]]; then
      printf '%05d %s\\n' "\${BASH_REMATCH[1]}" "\${BASH_REMATCH[2]}"; fi; done < log`,
  }),
  characters: (n) => ({
    files: { prose: prose(500 * n, { foreign: true }) },
    script: `c=0; while IFS= read -r line; do out=; for ((i = \${#line} - 1; i >= 0; i--)); do out+=\${line:i:1}; done
      [[ $out == .* ]] && c=$((c + 1)); done < prose; echo $c "$out"`,
  }),
  'eval, getopts': (n) => ({
    script: `f() { local OPTIND=1 o; while getopts ab:c o; do eval "opt_$o=\\\${OPTARG:-1}"; done; }
      for ((i = 0; i < ${5000 * n}; i++)); do f -a -b $i -c; done; echo $opt_b`,
  }),
  recursion: (n) => ({
    script: `fib() { if (($1 < 2)); then r=$1; else local a; fib $(($1 - 1)); a=$r; fib $(($1 - 2)); r=$((a + r)); fi; }
      for ((i = 0; i < ${n}; i++)); do fib 19; done; echo $r`,
  }),
};

export const spawn = {
  'echo | cut': (n) => ({
    script: `for ((i = 0; i < ${500 * n}; i++)); do x=$(echo "a:$i:c" | cut -d: -f2); done; echo $x`,
  }),
};
