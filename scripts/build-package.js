// Builds dist/: the entry points with their shared chunks, the processor, the command and the types.
import { chmodSync, copyFileSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { build } from 'rolldown';
import { PROCESSORS } from './generate.js';
import { runTool } from './run.js';

const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));

rmSync('dist', { recursive: true, force: true });
await build({
  input: {
    index: 'src/index.ts',
    core: 'src/core.ts',
    impulse: 'src/impulse.ts',
    compat: 'src/compat.ts',
    measure: 'src/measure.ts',
    cli: 'src/cli/main.ts',
  },
  // The decoders hold LGPL code, so they must stay packages of their own.
  external: [/^node:/, ...Object.keys(dependencies)],
  transform: { target: 'es2022' },
  // Minified, because a page with no bundler downloads these files as they are. The chunks lie beside processor.js.
  output: {
    dir: 'dist',
    minify: true,
    sourcemap: true,
    chunkFileNames: 'chunk-[name]-[hash].js',
    // Left alone, these would be several tiny files, each a request of its own and poorly compressed.
    codeSplitting: { groups: [{ name: 'common', test: /src[\\/]common[\\/]/ }] },
  },
});
for (const path of Object.values(PROCESSORS)) copyFileSync(`${path}.js`, `dist/${basename(path)}.js`);
chmodSync('dist/cli.js', 0o755);
runTool('typescript', 'tsc', ['-p', 'tsconfig.build.json']);
writeFileSync('dist/types/processor.d.ts', '// A script for an AudioWorklet. It exports nothing.\nexport {};\n');
