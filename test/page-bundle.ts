import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { build } from 'rolldown';
import { type Server, serve } from './server.js';

/** Serves modules, bundled for a browser, at `/page/NAME.js`. They import the built package, which is at `/dist/`. */
export async function servePageModules(
  input: Record<string, string>,
  folders: Record<string, string> = {},
  headers?: Record<string, string>,
): Promise<Server> {
  const dir = mkdtempSync(join(tmpdir(), 'worklet-convolver-'));
  await build({
    input,
    external: /^worklet-convolver/,
    output: { dir, paths: (id) => `/dist/${id.split('/')[1] ?? 'index'}.js` },
  });
  const server = await serve({ '/page/': dir, '/dist/': 'dist', ...folders }, headers);
  return {
    ...server,
    close() {
      server.close();
      rmSync(dir, { recursive: true });
    },
  };
}
