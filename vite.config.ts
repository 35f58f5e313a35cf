import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';
import { noticeWriter } from './scripts/notices.js';

const notices = noticeWriter();

const source = (path: string): string => fileURLToPath(new URL(`src/${path}`, import.meta.url));

export default defineConfig({
  // Relative addresses let the built site work from any sub-path.
  base: './',
  plugins: [
    notices.collect,
    {
      name: 'write-notices',
      generateBundle() {
        this.emitFile({ type: 'asset', fileName: 'notices.txt', source: notices.text() });
      },
      configureServer({ middlewares }) {
        middlewares.use('/notices.txt', (_, response) =>
          response.end('`npm run build` writes the notices of what it bundles.'),
        );
      },
    },
  ],
  resolve: {
    // The page imports the package by name, as any other app would.
    alias: [
      { find: /^worklet-convolver$/, replacement: source('index.ts') },
      {
        find: /^worklet-convolver\/(lean|core|impulse|measure|binaural|compat|microphone)$/,
        replacement: source('$1.ts'),
      },
    ],
  },
  // A worker of ES modules can load parts of itself on demand.
  worker: { format: 'es', plugins: () => [notices.collect] },
  build: {
    // A browser that cannot preload modules only fetches them a little later.
    modulePreload: { polyfill: false },
    outDir: 'site',
    // The node loads the file readers on demand, and the page also imports them itself.
    rolldownOptions: { input: ['index.html', 'binaural.html'], checks: { ineffectiveDynamicImport: false } },
    // In kB. The HDF5 reader is this large, and is downloaded only for a SOFA file.
    chunkSizeWarningLimit: 5000,
  },
  test: {
    include: ['{src,worklet}/**/*.test.ts'],
    testTimeout: 120_000,
    maxWorkers: '100%',
    // Code that is compiled in the background reaches the heap at any time, and would count in the allocation tests.
    execArgv: ['--no-concurrent-recompilation'],
  },
});
