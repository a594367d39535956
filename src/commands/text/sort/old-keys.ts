const POSITION = /^[-+](\d+)(?:\.(\d+))?([bdfgiMhnRrV]*)$/;

/** Turns `+START [-END]`, which counts from 0 and stops before END, into `-k`. */
export function rewriteOldKeys(args: string[]): string[] {
  const rewritten: string[] = [];
  for (let at = 0; at < args.length; at++) {
    if (args[at] === '--') return [...rewritten, ...args.slice(at)];
    const start = args[at][0] === '+' && !/^-[a-zA-Z]*[kotST]$/.test(args[at - 1]) && POSITION.exec(args[at]);
    if (!start) {
      rewritten.push(args[at]);
      continue;
    }
    let key = `-k${Number(start[1]) + 1}.${Number(start[2] ?? 0) + 1}${start[3]}`;
    const end = args[at + 1]?.[0] === '-' && POSITION.exec(args[at + 1]);
    if (end) {
      key += `,${Number(end[2]) > 0 ? `${Number(end[1]) + 1}.${end[2]}` : Math.max(1, Number(end[1]))}${end[3]}`;
      at++;
    }
    rewritten.push(key);
  }
  return rewritten;
}
