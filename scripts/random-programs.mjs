// Small random shell programs, the same for the same seed. Each is a list of lines that end and print the same on
// every run, and that touch only files in the working directory.

/** mulberry32 */
function randomSource(seed) {
  let state = seed;
  return () => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
}

// `%name` is one of that rule's forms. The first form of a rule that can nest must be one that does not.
const GRAMMAR = {
  scalar: ['x', 'y', 'z'],
  name: ['x', 'y', 'z', 'x', 'y', 'a', 'h'],
  number: ['0', '1', '2', '3', '-1'],
  text: ['a', 'b', 'ab', 'Ab', '1', '2', 'x', ':', 'a:b', '-', '/', 'é'],
  key: ['k', 'j', '0', '"a b"', '"$x"', "'*'", '"k$y"'],
  pattern: ['a', '*', '?', 'a*', '*b', '[ab]', '[!a]', '"*"', '$x', '"$y"', '\\*', ':', '?*:', ' '],
  reference: ['%scalar', '%scalar', '%name', 'a[%number]', 'h[%key]', '1', '2'],
  list: ['@', '*', 'a[@]', 'a[*]', 'h[@]'],
  subject: ['%reference', '%reference', '%list'],
  sum: [
    '%number',
    '%scalar',
    '%sum + %sum',
    '%sum * %sum',
    '(%sum) % 3',
    '%scalar++',
    '(%scalar = %sum)',
    'a[%number]',
    '%sum < %sum',
    '%sum ? %sum : %sum',
    '%sum && %sum',
    '!%number',
  ],
  expansion: [
    '$%scalar',
    '$%scalar',
    '$@',
    '$*',
    '$#',
    '$?',
    '${%subject}',
    '${%subject}',
    '${#%subject}',
    '${!a[@]}',
    '${%subject-%operand}',
    '${%subject:-%operand}',
    '${%subject+%operand}',
    '${%subject:+%operand}',
    '${%scalar:=%operand}',
    '${%subject#%pattern}',
    '${%subject##%pattern}',
    '${%subject%%%pattern}',
    '${%subject/%pattern/%operand}',
    '${%subject//%pattern/%operand}',
    '${%subject/#%pattern/<&>}',
    '${%reference: %number}',
    '${%reference: %number:1}',
    '${a[@]: %number:2}',
    '${@: %number}',
    '${%subject^}',
    '${%subject,,}',
    '${%subject@Q}',
    '${%name@a}',
    '$((%sum))',
    '$(show %word)',
    '$(echo "%quoted")',
    '`echo %text`',
  ],
  operand: ['%text', '', 'a b', '"%quoted"', "'a  b'", '%expansion', '\\}'],
  quoted: ['%text', ' ', '', '%expansion', '%expansion', '%quoted%quoted', '\\$', '\\a', "'", '*'],
  piece: [
    '%text',
    '%expansion',
    '%expansion',
    '"%quoted"',
    '"%expansion"',
    "'%text %text'",
    "''",
    '\\ ',
    "$'a\\tb'",
    '{a,b}',
    '~',
  ],
  word: ['%piece', '%piece', '%piece%piece'],
  words: ['%word', '%word %word', '%word %word %word'],
  element: ['%word', '%word', '[%number]="%quoted"'],
  assignment: [
    '%scalar=%word',
    '%name=%word',
    '%name+=%word',
    'a[%number]=%word',
    'h[%key]=%word',
    'h[%key]+=%word',
    'a=(%element %element)',
    'a+=(%element)',
    'h+=([%key]=%text)',
    'a=()',
  ],
  attribute: ['', '', '-i', '+i', '-x', '+x', '-l', '-u', '-g', '-a'],
  test: [
    '%word',
    '%word == %pattern*',
    '-z %word',
    '%word < %word',
    '-v %name',
    '-v a[%number]',
    '! %test',
    '%test && %test',
  ],
  redirection: ['>f', '>>f', '>g', '2>&1 2>/dev/null', '3>f >&3', '<f', '<<<%word', '>/dev/null', '>f 1>&2', '3>&1 >g'],
  // IFS keeps its space first: where no fields are split, bash joins some lists by IFS and others by a space.
  option: [
    'set -u',
    'set +u',
    'set -f',
    'set -a',
    'set -o pipefail',
    'set -E',
    'set -T',
    "IFS=' :'",
    'unset IFS',
    'shopt -s nullglob',
    'shopt -s lastpipe',
    'shopt -s nocasematch',
    'shopt -s localvar_inherit',
  ],
  simple: [
    'show %words',
    'show %words',
    'show %words',
    '%assignment',
    '%assignment',
    '%assignment',
    'declare %attribute %scalar=%word',
    'declare %attribute %scalar',
    '( IFS=:; show %words )',
    '( IFS=; show %words )',
    'export %scalar',
    'unset %name',
    "unset 'a[%number]'",
    "unset 'h[k]'",
    'declare -p %name',
    'set -- %words',
    'shift',
    '%option',
    'false',
    '[[ %test ]]',
    '((%sum))',
    'read %scalar %scalar <<<%word',
    'read -ra a <<<%word',
    'printf -v %scalar %%s %word',
    'cat f',
    'printenv %scalar',
    '%scalar=%word printenv %scalar',
    '%scalar=%text eval \'show "$x"; %scalar=%text\'',
    'declare -n r=%name; show "$r"; r=%word; unset -n r',
  ],
  command: [
    '%simple',
    '%simple',
    '%simple',
    '%simple',
    '%simple',
    '%simple',
    '%command; %command',
    '{ %command; } && { %command; }',
    '{ %command; } || { %command; }',
    '! { %command; }',
    '( %command )',
    '{ %command; } %redirection',
    '{ %command; } | cat',
    'if %command; then %command; else %command; fi',
    'for %scalar in %words; do %command; done',
    'for i in 1 2; do %command; %leave; %command; done',
    'case %word in %pattern*) %command ;;& *b) %command ;; esac',
    'cat <<E\n%quoted\nE\n:',
    '( set -e; %command; %command; show end )',
    "( trap 'show trapped $?' %event; %command; %command )",
  ],
  leave: ['break', 'continue', ':'],
  event: ['EXIT', 'ERR', 'RETURN'],
  local: ['local %scalar', 'local %attribute %scalar=%word', 'local a=(%words)', 'local -', ':'],
  line: [
    '%command',
    '%command',
    '%command',
    'f() { %local; %command; %command; }; f %words',
    'f() { %local; %command; return 3; }; %scalar=%word f',
    'g() { %command; }; f() { %local; g %word; %command; }; f %word',
    'show "$?" "$x" "$y" "${a[@]}"',
  ],
};
/** Of compound commands, and again of the words in a simple one. */
const MAX_DEPTH = 4;
const LINES = 12;

export const PRELUDE = [
  `show() { printf '<%s>' "$@"; echo; }`,
  `x='a b' y=2 a=(p 'q r' '') && declare -A h=([k]=v) && set -- 'one two' '' && echo first >f`,
];

export function randomProgram(seed) {
  const random = randomSource(seed);
  const produce = (rule, depth) => {
    const forms = GRAMMAR[rule];
    const form = depth > MAX_DEPTH ? forms[0] : forms[Math.floor(random() * forms.length)];
    return form.replace(/%(%|[a-z]+)/g, (_, inner) =>
      inner === '%' ? '%' : produce(inner, inner === 'simple' ? 0 : depth + 1),
    );
  };
  return [...Array.from({ length: LINES }, () => produce('line', 0)), 'declare -p x y z a h; cat f'];
}
