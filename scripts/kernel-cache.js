// Keeps compiled kernels for as long as the files that they were made from stay the same.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';

const FOLDER = 'node_modules/.cache/kernels';
const TOOLS = ['scripts/compile-kernels.js', 'node_modules/assemblyscript/package.json'];

const hashOf = (text) => createHash('sha256').update(text).digest('hex');
const hashOfFile = (path) => existsSync(path) && hashOf(readFileSync(path));

/** An AssemblyScript module, compiled with a list of WebAssembly features, as hex. */
export async function kernelsOf(entry, features) {
  const file = `${FOLDER}/${hashOf(entry + features)}.json`;
  const kept = existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : undefined;
  if (kept?.sources.every(([path, hash]) => hashOfFile(path) === hash)) return kept.hex;

  // Loading the compiler alone takes a second.
  const { compileKernels } = await import('./compile-kernels.js');
  const { binary, paths } = await compileKernels(entry, features);
  const hex = Buffer.from(binary).toString('hex');
  mkdirSync(FOLDER, { recursive: true });
  writeFileSync(file, JSON.stringify({ hex, sources: [...TOOLS, ...paths].map((path) => [path, hashOfFile(path)]) }));
  return hex;
}
