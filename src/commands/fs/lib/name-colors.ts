import type { Stat } from '../../../kernel/vfs/types.js';
import { kindOf } from './file-status.js';

const DEFAULT_COLORS = 'di=01;34:ln=01;36:pi=33:cd=01;33:ex=01;32:su=37;41:sg=30;43:st=37;44:ow=34;42:tw=30;42';

/** The keys of LS_COLORS that could apply to a file, best first. */
function colorKeys(stat: Stat, dangling: boolean): (string | false | 0)[] {
  const { mode } = stat;
  const kind = kindOf(stat);
  if (kind === 'd') return [(mode & 0o1002) === 0o1002 && 'tw', mode & 0o2 && 'ow', mode & 0o1000 && 'st', 'di'];
  if (kind === 'l') return [dangling && 'or', 'ln'];
  if (kind === 'f') return [mode & 0o4000 && 'su', mode & 0o2000 && 'sg', mode & 0o111 && 'ex'];
  return [kind === 'p' ? 'pi' : 'cd'];
}

/** Colours `text`, which shows the file called `name`. With no `stat` the file is missing. A symlink with no `referent` dangles. */
export type Painter = (text: string, name: string, stat: Stat | undefined, referent?: Stat) => string;

export function createPainter(lsColors = ''): Painter {
  const pairs = `${DEFAULT_COLORS}:${lsColors}`.split(':').map((pair) => pair.split('=', 2) as [string, string]);
  const colors = new Map(pairs);
  const endings = pairs.filter(([key]) => key[0] === '*').reverse();
  let reset = '\x1b[0m';
  return (text, name, own, referent) => {
    const stat = own?.type === 'symlink' && colors.get('ln') === 'target' ? referent : own;
    const keys = stat ? colorKeys(stat, !referent) : ['mi', 'or'];
    let color = keys.map((key) => key && colors.get(key)).find((code) => code && !/^0+$/.test(code));
    if (stat && kindOf(stat) === 'f')
      color ||= endings.find(([key]) => name.endsWith(key.slice(1)))?.[1] ?? colors.get('fi');
    if (!color) return text;
    const painted = `${reset}\x1b[${color}m${text}\x1b[0m`;
    reset = '';
    return painted;
  };
}

/** The mark of `ls -F`. */
export function indicatorOf(stat: Stat): string {
  const kind = kindOf(stat);
  return { d: '/', l: '@', p: '|', c: '', f: stat.mode & 0o111 ? '*' : '' }[kind];
}
