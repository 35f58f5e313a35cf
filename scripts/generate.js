// Makes the files that the source imports and git ignores: the SIMD binaries, and each processor as one script.
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { build } from 'rolldown';
import { kernelsOf } from './kernel-cache.js';

/** Each processor's source, and where its script goes. */
export const PROCESSORS = {
  'worklet/processor.ts': 'src/webaudio/processor',
  'worklet/recorder.ts': 'src/measure/measure-processor',
  'worklet/guard.ts': 'src/microphone/guard-processor',
  'worklet/binaural.ts': 'src/binaural/binaural-processor',
};

const NAME_PLACEHOLDER = 'worklet-convolver-HASH';

/** An unchanged file is left alone, so that a running dev server does not reload. */
function write(path, text) {
  if (!existsSync(path) || readFileSync(path, 'utf8') !== text) writeFileSync(path, text);
}

function writeConstants(path, constants) {
  const lines = Object.entries(constants).map(
    ([name, text]) => `export const ${name}: string = ${JSON.stringify(text)};\n`,
  );
  write(path, `// Made by scripts/generate.js.\n${lines.join('')}`);
}

const hexOf = (folder, features) => kernelsOf(`src/${folder}/assembly/index.ts`, features);
const bothBuildsOf = async (folder) => ({
  SIMD_HEX: await hexOf(folder, 'simd'),
  RELAXED_SIMD_HEX: await hexOf(folder, 'simd,relaxed-simd'),
});
const kernels = { engine: await bothBuildsOf('engine'), binaural: await bothBuildsOf('binaural') };
writeConstants('src/kernels/simd-binary.ts', kernels.engine);
writeConstants('src/binaural/simd-binary.ts', kernels.binaural);
writeConstants('src/dsp/simd-binary.ts', await bothBuildsOf('dsp'));

for (const [input, path] of Object.entries(PROCESSORS)) {
  const { output } = await build({
    input,
    transform: { target: 'es2022', define: { PROCESSOR_NAME: JSON.stringify(NAME_PLACEHOLDER) } },
    output: { format: 'iife', comments: false, minify: true },
    write: false,
  });
  const hash = createHash('sha256').update(output[0].code).update(JSON.stringify(kernels)).digest('hex').slice(0, 12);
  const name = NAME_PLACEHOLDER.replace('HASH', hash);
  const source = output[0].code.replace(NAME_PLACEHOLDER, name);
  write(`${path}.js`, source);
  writeConstants(`${path}-name.ts`, { PROCESSOR_NAME: name });
  writeConstants(`${path}-source.ts`, { PROCESSOR_SOURCE: source });
}
