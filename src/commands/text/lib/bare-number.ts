/** A `rewrite` by which `-5` means `-${letter}5`, unless it is the argument of one of `valueLetters`. */
export function bareNumberMeans(
  letter: string,
  valueLetters: string = letter,
  sign = '-',
): (args: string[]) => string[] {
  const takesNext = new RegExp(`^-[a-zA-Z]*[${valueLetters}]$`);
  return (args) =>
    args.map((arg, index) =>
      arg[0] === sign &&
      /^.\d[\d,]*$/.test(arg) &&
      !takesNext.test(args[index - 1]) &&
      !args.slice(0, index).includes('--')
        ? `-${letter}${arg.slice(1)}`
        : arg,
    );
}
