/** In zip and unzip, options such as `-x` take all the words up to the next option. This repeats the option for each. */
export function spreadLists(args: string[], listOptions: readonly string[]): string[] {
  let current: string | undefined;
  return args.flatMap((arg) => {
    if (!/^-./.test(arg)) return current ? [current, arg] : [arg];
    current = listOptions.find((option) => option === arg);
    return current ? [] : [arg];
  });
}
