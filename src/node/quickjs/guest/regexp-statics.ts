// `RegExp.$1` and its like, which QuickJS lacks. Keeping them slows every match, so only code that names one gets them.

const MENTIONS = ['RegExp.$', 'RegExp.lastMatch', 'RegExp.leftContext', 'RegExp.rightContext'];

let isProvided = false;

export function provideRegExpStatics(code: string): void {
  if (isProvided || !MENTIONS.some((text) => code.includes(text))) return;
  isProvided = true;
  const exec = Reflect.get(RegExp.prototype, 'exec');
  let last = exec.call(/^/, '') as RegExpExecArray;
  Reflect.set(RegExp.prototype, 'exec', function (this: RegExp, text: string) {
    const match = exec.call(this, text);
    if (match) last = Object.assign([...match], { index: match.index, input: match.input }) as RegExpExecArray;
    return match;
  });
  const getters = {
    ...Object.fromEntries([1, 2, 3, 4, 5, 6, 7, 8, 9].map((group) => [`$${group}`, () => last[group] ?? ''])),
    lastMatch: () => last[0],
    leftContext: () => last.input.slice(0, last.index),
    rightContext: () => last.input.slice(last.index + last[0].length),
  };
  for (const [name, get] of Object.entries(getters)) Object.defineProperty(RegExp, name, { get, configurable: true });
}
