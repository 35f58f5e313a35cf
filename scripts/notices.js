// The notices of other people's code in a build: each bundled package's own, and those of what was built into it.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const DECODER = ['emscripten', 'puff'];

/** What a package has compiled or bundled into its own files: notices in licenses/, and other packages. */
const BUILT_IN = {
  '@audio/decode-flac': {
    libraries: ['libFLAC', ...DECODER],
    packages: ['@wasm-audio-decoders/flac', '@wasm-audio-decoders/common', 'codec-parser', 'simple-yenc'],
  },
  '@audio/decode-vorbis': {
    libraries: ['libvorbis', ...DECODER],
    packages: ['@wasm-audio-decoders/ogg-vorbis', '@wasm-audio-decoders/common', 'codec-parser', 'simple-yenc'],
  },
  '@audio/decode-opus': { libraries: ['emscripten'], packages: ['codec-parser'] },
  // The LGPL is a set of permissions on top of the GPL, and asks for both texts.
  'codec-parser': { libraries: ['GPL-3.0'] },
  h5wasm: { libraries: ['zlib', 'libaec', 'emscripten'] },
  '@zip.js/zip.js': { libraries: ['zlib'] },
};

function packageNotice(name) {
  const folder = join('node_modules', name);
  const { version, license, author, repository } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const texts = readdirSync(folder)
    .filter((file) => /^(?:licen[cs]e|copying|notice)/i.test(file))
    .map((file) => readFileSync(join(folder, file), 'utf8'));
  // A package that ships no text is under the standard one that it names.
  const standard = `licenses/${license}.txt`;
  if (texts.length === 0 && !existsSync(standard)) throw new Error(`${name} has no licence text. Add ${standard}.`);
  if (texts.length === 0) texts.push(`Copyright (c) ${author?.name ?? author}\n\n${readFileSync(standard, 'utf8')}`);
  return [`${name} ${version} (${license})\nSource: ${repository?.url ?? repository}`, ...texts].join('\n\n');
}

/** `collect` is a plugin for any number of builds, and `text` gives the notices of all that they have bundled. */
export function noticeWriter() {
  const packages = new Set();
  const collect = {
    name: 'collect-notices',
    renderChunk(_, { moduleIds }) {
      for (const id of moduleIds) {
        const [, path] = id.replaceAll('\\', '/').split('/node_modules/').slice(-2);
        if (path) packages.add(path.split('/', path.startsWith('@') ? 2 : 1).join('/'));
      }
    },
  };
  const text = () => {
    for (const name of packages) for (const other of BUILT_IN[name]?.packages ?? []) packages.add(other);
    const libraries = new Set([...packages].flatMap((name) => BUILT_IN[name]?.libraries ?? []));
    return [
      `worklet-convolver\n\n${readFileSync('LICENSE', 'utf8')}\nIt is built with the following work of others.\n`,
      ...[...packages].sort().map(packageNotice),
      ...[...libraries].sort().map((name) => readFileSync(`licenses/${name}.txt`, 'utf8')),
    ].join(`\n${'='.repeat(79)}\n\n`);
  };
  return { collect, text };
}
