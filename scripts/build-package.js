// Builds dist/: the entry points with their shared chunks, the processor, the command and the types.
import { chmodSync, copyFileSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { builtinModules } from 'node:module';
import { basename } from 'node:path';
import { build } from 'rolldown';
import { PROCESSORS } from './generate.js';
import { noticeWriter } from './notices.js';
import { runTool } from './run.js';

const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));

const notices = noticeWriter();

rmSync('dist', { recursive: true, force: true });
await build({
  input: {
    index: 'src/index.ts',
    lean: 'src/lean.ts',
    core: 'src/core.ts',
    impulse: 'src/impulse.ts',
    compat: 'src/compat.ts',
    measure: 'src/measure.ts',
    binaural: 'src/binaural.ts',
    microphone: 'src/microphone.ts',
    cli: 'src/cli/main.ts',
  },
  plugins: [notices.collect],
  // The decoders hold LGPL code, so they must stay packages of their own.
  external: [/^node:/, ...builtinModules, 'h5wasm', ...Object.keys(dependencies)],
  transform: { target: 'es2022' },
  // Minified, because a page with no bundler downloads these files as they are. The chunks lie beside processor.js.
  output: {
    dir: 'dist',
    paths: { h5wasm: './chunk-h5wasm.js' },
    minify: true,
    sourcemap: true,
    chunkFileNames: 'chunk-[hash:6].js',
    // Left alone, these would be several tiny files, each a request of its own and poorly compressed.
    codeSplitting: {
      groups: [
        { name: 'common', test: /src[\\/](common[\\/]|kernels[\\/](geometry|binary-text|record-view))/ },
        { name: 'wav', test: /src[\\/](formats[\\/](bytes|decoded|audio[\\/](chunks|pcm|wav))|impulse[\\/]read)\.ts/ },
        { name: 'ports', test: /src[\\/]webaudio[\\/](native-context|render-hold|processor-module|processor-port)/ },
      ],
    },
  },
});
// The same as a classic script, which finds the processors beside itself.
await build({
  input: 'src/lean.ts',
  transform: { target: 'es2022', define: { 'import.meta.url': 'scriptUrl' } },
  output: {
    file: 'dist/worklet-convolver.global.js',
    format: 'iife',
    name: 'WorkletConvolver',
    intro: 'const scriptUrl = globalThis.document?.currentScript?.src;',
    codeSplitting: false,
    minify: true,
  },
});
// The HDF5 reader ships in the package, so that a page with no bundler can read SOFA too.
await build({
  input: 'h5wasm',
  plugins: [notices.collect],
  transform: { target: 'es2022' },
  output: {
    file: 'dist/chunk-h5wasm.js',
    minify: true,
    banner: '/*! h5wasm, by NIST, and HDF5: see notices.txt */',
  },
});
writeFileSync('dist/notices.txt', notices.text());
for (const path of Object.values(PROCESSORS)) copyFileSync(`${path}.js`, `dist/${basename(path)}.js`);
chmodSync('dist/cli.js', 0o755);
runTool('typescript', 'tsc', ['-p', 'tsconfig.build.json']);
writeFileSync('dist/types/processor.d.ts', '// A script for an AudioWorklet. It exports nothing.\nexport {};\n');
