// Holds imports to one direction, with no circle. `npm run lint` runs it.
import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';

/** Each folder may import what it lists, and whatever those may. */
const IMPORTS = {
  common: [],
  kernels: ['common'],
  plan: ['kernels'],
  engine: ['plan'],
  mixer: ['engine'],
  offline: ['engine'],
  dsp: ['kernels'],
  formats: ['common'],
  impulse: ['dsp', 'formats', 'offline'],
  worklet: ['mixer', 'dsp'],
  webaudio: ['worklet', 'impulse'],
  measure: ['webaudio'],
  binaural: ['webaudio'],
  compat: ['webaudio'],
  cli: ['measure', 'binaural', 'node'],
  demo: ['package', 'impulse'],
};

const reachable = (folder) => [folder, ...(IMPORTS[folder] ?? []).flatMap(reachable)];

/** A file that lies directly in src/ is an entry point, which only the package's name may reach. */
const folderOf = (path) => /^(?:src\/)?(\w+)\/./.exec(path)?.[1];

function importedFolder(file, specifier) {
  if (specifier.startsWith('.')) return folderOf(posix.join(posix.dirname(file), specifier));
  if (specifier.startsWith('node:')) return 'node';
  return specifier.startsWith('worklet-convolver') ? 'package' : folderOf(file);
}

const sources = ['src', 'worklet']
  .flatMap((top) => readdirSync(top, { recursive: true }).map((path) => `${top}/${path.replaceAll('\\', '/')}`))
  .filter((path) => /(?<!\.test)\.ts$/.test(path) && folderOf(path) !== 'src');

const imported = new Map();
for (const file of sources) {
  const specifiers = Array.from(
    readFileSync(file, 'utf8').matchAll(/\b(?:from |import[ (])'([^']+)'/g),
    ([, name]) => name,
  );
  imported.set(
    file,
    specifiers.map((specifier) => posix.join(posix.dirname(file), specifier).replace(/(\.js)?$/, '.ts')),
  );
  for (const specifier of specifiers) {
    if (reachable(folderOf(file)).includes(importedFolder(file, specifier))) continue;
    console.error(`${file} may not import ${specifier}. See the table in scripts/check-imports.js.`);
    process.exitCode = 1;
  }
}

const checked = new Set();
function checkForCircles(file, path) {
  if (path.includes(file)) {
    console.error(`These imports run in a circle: ${[...path.slice(path.indexOf(file)), file].join(' > ')}`);
    process.exitCode = 1;
  } else if (!checked.has(file)) {
    for (const next of imported.get(file) ?? []) checkForCircles(next, [...path, file]);
    checked.add(file);
  }
}
for (const file of sources) checkForCircles(file, []);
