// Makes the files that the source imports and git ignores: the SIMD binary, and the processor as one script.
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { build } from 'rolldown';
import { compileKernels } from './compile-kernels.js';

const NAME_PLACEHOLDER = 'worklet-convolver-HASH';

/** An unchanged file is left alone, so that a running dev server does not reload. */
function write(path, text) {
  if (!existsSync(path) || readFileSync(path, 'utf8') !== text) writeFileSync(path, text);
}

function writeConstant(path, name, value) {
  write(path, `// Made by scripts/generate.js.\nexport const ${name}: string = ${JSON.stringify(value)};\n`);
}

const binary = await compileKernels();
writeConstant('src/kernels/simd-binary.ts', 'SIMD_HEX', Buffer.from(binary).toString('hex'));

const { output } = await build({
  input: 'worklet/processor.ts',
  transform: { target: 'es2022', define: { PROCESSOR_NAME: JSON.stringify(NAME_PLACEHOLDER) } },
  output: { format: 'iife', minify: true },
  write: false,
});
const hash = createHash('sha256').update(output[0].code).update(binary).digest('hex').slice(0, 12);
const name = NAME_PLACEHOLDER.replace('HASH', hash);
const source = output[0].code.replace(NAME_PLACEHOLDER, name);
write('src/webaudio/processor.js', source);
writeConstant('src/webaudio/processor-name.ts', 'PROCESSOR_NAME', name);
writeConstant('src/webaudio/processor-source.ts', 'PROCESSOR_SOURCE', source);
