import { defineCommand } from '../define.js';
import { FullScreen } from './lib/full-screen.js';

// Each * is a wheel's hub, which turns.
const TRAIN = String.raw`
    \~~/             .---------.
     ||    _n_  _    |  .--.   |    .-.-.-.-.-.-.   .--------------.
   .-''----'-'-/ \---|  |oo|   |   /_____________\  |  []  []  []  |
 <(  O  d e f e r    |  '--'   |   |  last  in   |  |  first  out  |
   '-.___.___.___.___|_________|==='-------------'=='--------------'
  //_| (*)=(*)=(*)      (*)(*)       (*)     (*)      (*)      (*)
`
  .split('\n')
  .slice(1, -1);
const SMOKE = ['              .-~~-.    . o .', '        .--. (      )  (  )    .', "     o (    ) '-~~-'    ''"];
const SPOKES = '|\\-/';
const LENGTH = Math.max(...TRAIN.map((row) => row.length));
const FRAME_MS = 30;

function picture(step: number): string[] {
  const smoke = SMOKE.map((row, height) => ' '.repeat(((step >> 2) + height) % 2) + row);
  return [...smoke, ...TRAIN.map((row) => row.replaceAll('*', SPOKES[step % SPOKES.length]))];
}

export default defineCommand({
  name: 'sl',
  summary: 'run a steam train across the terminal, for those who meant ls',
  usage: '[-F]',
  description: 'Unlike most, this one stops for Ctrl-C.',
  options: {
    fly: { short: 'F', long: false, help: 'make it fly' },
    listing: { short: 'alh', long: false, help: 'no effect: it is still not ls' },
  },
  async run(ctx, { options }) {
    let step = 0;
    const screen: FullScreen = new FullScreen(ctx, () => {
      const rows = picture(step);
      const left = screen.columns - step;
      const room = Math.max(0, screen.rows - rows.length);
      const top = options.fly ? Math.max(0, Math.round(room * (1 - step / (screen.columns + LENGTH)))) : room >> 1;
      const placed = rows.map((row) => (left < 0 ? row.slice(-left) : ' '.repeat(left) + row).slice(0, screen.columns));
      return { rows: [...Array.from({ length: top }, () => ''), ...placed] };
    });
    for (; step < screen.columns + LENGTH; step++) {
      screen.refresh();
      await ctx.sleep(FRAME_MS);
    }
  },
});
