import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { extname, join, normalize } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

const TYPES: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript',
  '.css': 'text/css',
  '.txt': 'text/plain; charset=utf-8',
  '.json': 'application/json',
  '.svg': 'image/svg+xml',
};

const BLANK_PAGE = '<!doctype html><title>Blank</title><link rel="icon" href="data:,">';

export interface Server {
  /** With no slash at its end. */
  origin: string;
  /** The paths of the files that were served. */
  requested: string[];
  close(): void;
}

/** A static host on a free local port. `folders` maps a path such as `/app/` to a folder. `/blank` is an empty page. */
export async function serve(
  folders: Record<string, string>,
  headers: Record<string, string> = {},
  delayMilliseconds = 0,
): Promise<Server> {
  const requested: string[] = [];
  const server = createServer(async (request, response) => {
    const path = decodeURIComponent(new URL(request.url ?? '/', 'http://localhost').pathname).replace(
      /\/$/,
      '/index.html',
    );
    const prefix = Object.keys(folders).find((start) => path.startsWith(start));
    const file =
      prefix &&
      (await readFile(join(folders[prefix], normalize(`/${path.slice(prefix.length)}`))).catch(() => undefined));
    if (file) requested.push(path);
    if (delayMilliseconds > 0) await sleep(delayMilliseconds);
    const body = path === '/blank' ? BLANK_PAGE : file;
    const type = TYPES[path === '/blank' ? '.html' : extname(path)] ?? 'application/octet-stream';
    response
      .writeHead(body ? 200 : 404, {
        'content-type': type,
        'content-length': Buffer.byteLength(body ?? ''),
        ...headers,
      })
      .end(body);
  });
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  return {
    origin: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    requested,
    close() {
      server.close();
      server.closeAllConnections();
    },
  };
}
