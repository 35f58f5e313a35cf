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
    binaural: 'src/binaural.ts',
    cli: 'src/cli/main.ts',
  },
  // The decoders hold LGPL code, so they must stay packages of their own.
  external: [/^node:/, 'h5wasm', ...Object.keys(dependencies)],
  transform: { target: 'es2022' },
  // Minified, because a page with no bundler downloads these files as they are. The chunks lie beside processor.js.
  output: {
    dir: 'dist',
    paths: { h5wasm: './chunk-h5wasm.js' },
    minify: true,
    sourcemap: true,
    chunkFileNames: 'chunk-[hash:6].js',
    // Left alone, these would be several tiny files, each a request of its own and poorly compressed.
    codeSplitting: { groups: [{ name: 'common', test: /src[\\/](common[\\/]|kernels[\\/](geometry|binary-text))/ }] },
  },
});
// The HDF5 reader ships in the package, with its notice, so that a page with no bundler can read SOFA too.
await build({
  input: 'h5wasm',
  transform: { target: 'es2022' },
  output: {
    file: 'dist/chunk-h5wasm.js',
    minify: true,
    banner: '/*! h5wasm, by NIST, and HDF5: see h5wasm-LICENSE.txt */',
  },
});
copyFileSync('node_modules/h5wasm/LICENSE.txt', 'dist/h5wasm-LICENSE.txt');
for (const path of Object.values(PROCESSORS)) copyFileSync(`${path}.js`, `dist/${basename(path)}.js`);
chmodSync('dist/cli.js', 0o755);
runTool('typescript', 'tsc', ['-p', 'tsconfig.build.json']);
writeFileSync('dist/types/processor.d.ts', '// A script for an AudioWorklet. It exports nothing.\nexport {};\n');
