import { once } from 'node:events';
import { onTestFinished } from 'vitest';
import { WebSocketServer } from 'ws';

/** A WebSocket server on loopback that sends each message back, and closes with the code in one such as `bye 1000`. */
export async function startEchoSocket() {
  const server = new WebSocketServer({ host: '127.0.0.1', port: 0 });
  server.on('connection', (socket) =>
    socket.on('message', (data, binary) => {
      const code = /^bye (\d+)$/.exec(data.toString())?.[1];
      if (code) socket.close(Number(code));
      else socket.send(data, { binary });
    }),
  );
  await once(server, 'listening');
  onTestFinished(() => {
    for (const socket of server.clients) socket.terminate();
    server.close();
  });
  return { url: `ws://127.0.0.1:${server.address().port}`, clients: server.clients };
}
