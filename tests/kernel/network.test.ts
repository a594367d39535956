import { describe, expect, test, vi } from 'vitest';
import { Network } from '../../src/kernel/network.js';
import { serve } from '../support/http-server.js';

/** `/STATUS?LOCATION` redirects, and anything else answers. */
const redirector = ({ url }, response) => {
  const [, status, location] = /\/(30\d)\??(.*)/.exec(url) ?? [];
  if (status) response.writeHead(Number(status), { location: location || url });
  response.end('arrived');
};

describe('the policy', () => {
  const network = new Network({ allow: ['https://api.test/v1', 'http://plain.test', 'wss://live.test/feed/'] });

  test.each([
    'https://api.test/v1',
    'https://api.test/v1/users?page=2',
    'https://API.test:443/v1/',
    'https://api.test/v1/@scope%2fname',
    'http://plain.test/anything',
  ])('allows %s', (url) => expect(network.check(url).href).toBe(new URL(url).href));

  test.each([
    'https://api.test/v10',
    'https://api.test/',
    'http://api.test/v1',
    'https://api.test:8443/v1',
    'https://api.test.other.test/v1',
    'https://api.test@other.test/v1',
    'https://api.test/v1/../admin',
    'https://api.test/v1/%2e%2e/admin',
    'https://api.test/v1/..%2fadmin',
    'https://live.test/feed/',
  ])('refuses %s', (url) => expect(() => network.check(url)).toThrow('network.allow'));

  test('checks WebSocket URLs', () => {
    expect(network.checkSocket('wss://live.test/feed/1').host).toBe('live.test');
    expect(network.checkSocket('wss://api.test/v1/events').host).toBe('api.test');
    expect(() => network.checkSocket('ws://api.test/v1')).toThrow('network.allow');
  });

  test('allows nothing by default, and sends nothing', async () => {
    const fetch = vi.fn();
    await expect(new Network({ fetch }).fetch('https://api.test/')).rejects.toMatchObject({ kind: 'refused' });
    expect(fetch).not.toHaveBeenCalled();
  });

  test.each(['data:,text', 'nonsense'])('never takes %s', (url) => {
    expect(() => new Network({ allow: true }).check(url)).toThrow(expect.objectContaining({ kind: 'url' }));
  });

  test.each([[['api.test']], [['https://*.test']], [['https://api.test/?key=1']], ['https://api.test']])(
    'rejects the setting %j',
    (allow) => expect(() => new Network({ allow })).toThrow(/^network\.allow/),
  );
});

describe('redirects', () => {
  test('one that leaves the allowed prefix is never requested', async () => {
    const { origin, requests } = await serve(redirector);
    const network = new Network({ allow: [`${origin}/open`] });
    expect(await (await network.fetch(`${origin}/open/302?/open/end`)).text()).toBe('arrived');
    await expect(network.fetch(`${origin}/open/302?/closed`)).rejects.toThrow(`the redirect to ${origin}/closed`);
    expect(requests.map(({ url }) => url)).not.toContain('/closed');
  });

  test.each([
    [302, 'GET', ''],
    [303, 'GET', ''],
    [307, 'POST', 'data'],
  ])('a POST goes on after %i as %s, without credentials on another origin', async (status, method, body) => {
    const [first, second] = [await serve(redirector), await serve(redirector)];
    const request = { method: 'POST', body: 'data', headers: { authorization: 'secret' } };
    await new Network({ allow: true }).fetch(`${first.origin}/${status}?${second.origin}/`, request);
    expect(first.requests[0].headers.authorization).toBe('secret');
    expect(second.requests).toMatchObject([{ method, body }]);
    expect(second.requests[0].headers.authorization).toBeUndefined();
  });

  test('a loop ends, and manual mode follows nothing', async () => {
    const { origin, requests } = await serve(redirector);
    const network = new Network({ allow: true });
    await expect(network.fetch(`${origin}/302`, { maxRedirects: 3 })).rejects.toMatchObject({ kind: 'redirects' });
    expect(requests).toHaveLength(4);
    expect((await network.fetch(`${origin}/301?/end`, { redirect: 'manual' })).status).toBe(301);
  });

  test("the answer is withheld when a host's fetch follows one by itself", async () => {
    const { origin } = await serve(redirector);
    const network = new Network({ allow: [`${origin}/open`], fetch: (url) => fetch(url) });
    await expect(network.fetch(`${origin}/open/302?/closed`)).rejects.toMatchObject({ kind: 'refused' });
  });
});

test('a failure gives its cause, and an abort its reason', async () => {
  const { origin } = await serve((_request, response) => response.destroy());
  const network = new Network({ allow: true });
  await expect(network.fetch(origin)).rejects.toThrow(`cannot reach ${origin}: other side closed`);
  const reason = new Error('stop');
  await expect(network.fetch(origin, { signal: AbortSignal.abort(reason) })).rejects.toBe(reason);
});
