// QuickJS has no `Intl`, so the Worker answers for it with the host's. Only text passes either way.
import type { IntlCall } from './natives.js';

type Service = Record<string, (...args: unknown[]) => unknown>;

const KINDS =
  /^(Collator|DateTimeFormat|DisplayNames|ListFormat|NumberFormat|PluralRules|RelativeTimeFormat|Segmenter)$/;
const METHODS = /^(compare|format(Range)?(ToParts)?|of|resolvedOptions|segment|select)$/;
const MOST_KEPT = 32;

/** Gives the function that turns an `IntlCall` as JSON into a `Reply` as JSON. The host's locale and zone do not show. */
export function intlFor(timeZone = 'UTC'): (json: string) => string {
  const services = new Map<string, Service>();

  function answer({ kind, locales, options, method, args }: IntlCall): unknown {
    if (!KINDS.test(kind) || !METHODS.test(method)) throw new TypeError(`there is no Intl.${kind}.${method}`);
    const key = JSON.stringify([kind, locales, options]);
    if (services.size >= MOST_KEPT) services.clear();
    const Kind = Reflect.get(Intl, kind) as new (locales: string[], options: object) => Service;
    const service = services.get(key) ?? new Kind([...locales, 'en-US'], { timeZone, ...options });
    services.set(key, service);
    const revived = args.map(([type, value]) =>
      type === 'number' ? Number(value) : type === 'bigint' ? BigInt(value as string) : value,
    );
    const result = service[method](...revived);
    if (method !== 'segment') return result;
    return Array.from(result as Intl.Segments, ({ segment, isWordLike }) => [segment.length, isWordLike]);
  }

  return (json) => {
    try {
      return JSON.stringify({ value: answer(JSON.parse(json) as IntlCall) });
    } catch (error) {
      const { name, message } = error as Error;
      return JSON.stringify({ error: { name, message } });
    }
  };
}
