/** Turns `-9`, also within a bundle such as `-9c`, into `--level=9`. After a letter of `valued`, digits are its value. */
export function rewriteLevels(args: string[], valued = ''): string[] {
  const end = args.includes('--') ? args.indexOf('--') : args.length;
  return args.flatMap((arg, index) => {
    const [, before, level, after] = (index < end && /^-([a-zA-Z]*)(\d+)([a-zA-Z]*)$/.exec(arg)) || [];
    return level && !Array.from(valued).some((letter) => before.includes(letter))
      ? [`--level=${level}`, ...(before + after ? [`-${before}${after}`] : [])]
      : [arg];
  });
}
