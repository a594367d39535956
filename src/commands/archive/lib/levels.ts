/** Turns `-9`, also within a bundle such as `-9c`, into `--level=9`. */
export function rewriteLevels(args: string[]): string[] {
  const end = args.includes('--') ? args.indexOf('--') : args.length;
  return args.flatMap((arg, index) => {
    const [, before, level, after] = (index < end && /^-([a-zA-RT-Z]*)(\d)([a-zA-Z]*)$/.exec(arg)) || [];
    return level ? [`--level=${level}`, ...(before + after ? [`-${before}${after}`] : [])] : [arg];
  });
}
