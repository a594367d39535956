// Random scripts that change files, over so few names that they keep running into each other.
import fc from 'fast-check';

const name = fc.constantFrom('a', 'b', 'c');
const path = fc.array(name, { minLength: 1, maxLength: 2 }).map((names) => names.join('/'));

/** What any filesystem can hold. */
export const PLAIN_FORMS = [
  ...['echo new > X', 'echo more >> X', 'echo over 1<>X', 'truncate -s 2 X', 'sed -i s/1/x/ X', ': > X'],
  ...[`printf '\\0\\377' > X`, 'rm -rf X', 'mkdir X', 'mv -T X Y', 'mv X Y', 'cp -r X Y', 'cat X', 'find . | sort'],
];
export const LINKS_AND_MODES = ['ln -s X Y', 'chmod 755 X', 'chmod 700 X'];
export const HARD_LINKS = ['ln X Y', 'ln -f X Y'];

export const FILES = { 'a/a': 'one\n', 'a/b/c': 'deep', b: '1\n2\n3\n4\n5\n6\n7\n8\n9\n10\n11\n', 'c/c': '\0binary' };

export function scriptOf(forms) {
  const line = fc
    .tuple(fc.constantFrom(...forms), path, path)
    .map(([form, x, y]) => form.replace('X', x).replace('Y', y));
  return fc.array(line, { maxLength: 8, size: 'max' }).map((lines) => [...lines, ':'].join('; '));
}

export const rounds = (usual) => ({
  seed: Number(process.env.SEED ?? 1),
  numRuns: Number(process.env.ROUNDS ?? usual),
  endOnFailure: !process.env.SHRINK,
});
