import { COLLECTION_BUILTINS } from './collections.js';
import { CONTROL_BUILTINS } from './control.js';
import { DATE_BUILTINS } from './dates.js';
import { type Builtin, pure } from './kinds.js';
import { MATH_BUILTINS } from './math.js';
import { PRELUDE } from './prelude.js';
import { REGEX_BUILTINS } from './regex.js';
import { STRING_BUILTINS } from './strings.js';

export { PRELUDE };

export const BUILTINS: ReadonlyMap<string, Builtin> = new Map(
  Object.entries({
    ...CONTROL_BUILTINS,
    ...COLLECTION_BUILTINS,
    ...STRING_BUILTINS,
    ...REGEX_BUILTINS,
    ...MATH_BUILTINS,
    ...DATE_BUILTINS,
    'builtins/0': pure(() => [...BUILTINS.keys(), ...PRELUDE.keys()].filter((name) => !name.startsWith('_'))),
  }),
);
