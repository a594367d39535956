import { engine } from 'builtin:engine';
import { runtime } from 'builtin:runtime';

const MOST_BYTES = 65_536;

export default {
  crypto: {
    getRandomValues<View extends ArrayBufferView>(view: View): View {
      if (view.byteLength > MOST_BYTES) throw new DOMException(`The most is ${MOST_BYTES} bytes`, 'QuotaExceededError');
      new Uint8Array(view.buffer, view.byteOffset, view.byteLength).set(engine.random(view.byteLength));
      return view;
    },
    randomUUID: (): string => runtime.builtin<typeof import('crypto')>('crypto').randomUUID(),
  },
};
