// GNU's version order, for names that are compared in pairs, as by `ls -v`.

const isDigit = (code: number): boolean => code >= 48 && code <= 57;

/** `~` comes before even the end, and letters come before other characters. */
function versionRank(text: string, at: number): number {
  if (at >= text.length) return -1;
  const code = text.charCodeAt(at);
  if (isDigit(code)) return 0;
  if (code === 126) return -2;
  return (code | 32) >= 97 && (code | 32) <= 122 ? code : code + 256;
}

/** Passes quickly over most of a long start that both share, and stops outside any number. */
function sharedStart(a: string, b: string): number {
  const stride = 4096;
  let at = 0;
  while (at + stride < a.length && a.slice(at, at + stride) === b.slice(at, at + stride)) at += stride;
  while (at > 0 && isDigit(a.charCodeAt(at - 1))) at--;
  return at;
}

function compareVersionRuns(a: string, b: string): number {
  let i = sharedStart(a, b);
  let j = i;
  while (i < a.length || j < b.length) {
    for (; (i < a.length && !isDigit(a.charCodeAt(i))) || (j < b.length && !isDigit(b.charCodeAt(j))); i++, j++) {
      const difference = versionRank(a, i) - versionRank(b, j);
      if (difference !== 0) return difference;
    }
    while (a[i] === '0') i++;
    while (b[j] === '0') j++;
    let firstDifference = 0;
    for (; isDigit(a.charCodeAt(i)) && isDigit(b.charCodeAt(j)); i++, j++) {
      firstDifference ||= a.charCodeAt(i) - b.charCodeAt(j);
    }
    if (isDigit(a.charCodeAt(i))) return 1;
    if (isDigit(b.charCodeAt(j))) return -1;
    if (firstDifference !== 0) return firstDifference;
  }
  return 0;
}

function withoutExtensions(name: string): string {
  let end = name.length;
  for (let dot; end > 0 && (dot = name.lastIndexOf('.', end - 1)) >= 0; end = dot) {
    if (!/^[A-Za-z~][A-Za-z\d~]*$/.test(name.slice(dot + 1, end))) break;
  }
  return name.slice(0, end);
}

/** GNU's version order: hidden names first, digits as numbers, and extensions only to break a tie. */
export function compareVersions(left: string, right: string): number {
  const group = (name: string): number =>
    name === '' ? 0 : name[0] !== '.' ? 4 : name === '.' ? 1 : name === '..' ? 2 : 3;
  return (
    group(left) - group(right) ||
    compareVersionRuns(withoutExtensions(left), withoutExtensions(right)) ||
    compareVersionRuns(left, right)
  );
}
