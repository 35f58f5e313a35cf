import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join as joinPath } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { corpusPath, hasCorpus } from '../../test/corpus.js';
import { impulseOf, refusalOf } from '../../test/files/outcomes.js';
import { join } from '../../test/files/pcm-files.js';
import { errorDb, noise } from '../../test/signals.js';
import { encodeWav, loadImpulse } from '../impulse.js';

const impulse = impulseOf([[1, -0.5]]);
const file = encodeWav(impulse);

describe('sources', () => {
  const folder = mkdtempSync(joinPath(tmpdir(), 'impulse-'));
  const server = createServer((request, response) => {
    if (request.url === '/ir.wav') response.end(file);
    else if (request.url === '/huge') response.writeHead(200, { 'content-length': 2 ** 32 }).write(file);
    else if (request.url === '/stalls') response.writeHead(200, { 'content-length': 1000 }).write(file);
    else if (request.url === '/drops')
      response.writeHead(200, { 'content-length': 1000 }).write(file, () => response.destroy());
    else response.writeHead(404).end();
  });
  const address = (path) => `http://127.0.0.1:${server.address().port}${path}`;
  beforeAll(() => new Promise((resolve) => server.listen(0, '127.0.0.1', resolve)));
  afterAll(() => {
    server.close().closeAllConnections();
    rmSync(folder, { recursive: true });
  });

  it("reads bytes, blobs, paths and addresses, and leaves the caller's bytes alone", async () => {
    const path = joinPath(folder, 'hall #1.wav');
    writeFileSync(path, file);
    const held = join([7], file, [7]);
    const sources = [
      held.subarray(1, -1),
      file.buffer,
      new Blob([file]),
      path,
      pathToFileURL(path),
      pathToFileURL(path).href,
    ];
    for (const source of [...sources, address('/ir.wav'), new URL(address('/ir.wav'))]) {
      const loaded = await loadImpulse(source);
      expect(loaded).toEqual(impulse);
      loaded.channels[0].fill(0);
    }
    expect(held).toEqual(join([7], encodeWav(impulse), [7]));
  });

  it('says why a source could not be read', async () => {
    expect(await refusalOf(address('/missing'))).toMatch(/^fetch-failed.*missing.*404/);
    expect(await refusalOf(address('/drops'))).toMatch(/^fetch-failed/);
    expect(await refusalOf(joinPath(folder, 'missing.wav'))).toMatch(/^fetch-failed.*ENOENT/);
    expect(await refusalOf(address('/huge'))).toMatch(/^too-large.*512 MiB/);
  });

  it("rejects with the signal's reason when aborted in a download", async () => {
    const controller = new AbortController();
    const loading = loadImpulse(address('/stalls'), {
      signal: controller.signal,
      onProgress: () => controller.abort('stop'),
    });
    await expect(loading).rejects.toBe('stop');
  });

  it('reports progress that rises to 1, and can be aborted while it decodes', async () => {
    const text = Buffer.from(noise(100_000, 1).join('\n'));
    const fractions = [];
    await loadImpulse(text, { assumeSampleRate: 48000, onProgress: (fraction) => fractions.push(fraction) });
    expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
    expect(fractions.at(-1)).toBe(1);
    const controller = new AbortController();
    await expect(
      loadImpulse(text, { signal: controller.signal, onProgress: () => controller.abort('stop') }),
    ).rejects.toBe('stop');
  });

  it.each([
    [undefined, {}],
    [new Float32Array(4), {}],
    ['', {}],
    [file, { assumeSampleRate: 44.1 }],
    [file, { format: 'wav' }],
  ])('refuses bad arguments (%#)', async (source, options) => {
    expect(await refusalOf(source, options)).toMatch(/^invalid-argument/);
  });
});

describe('wrong files', () => {
  it.each([
    ['an empty file', '', /^damaged-file.*empty/],
    ['an error page', '\n<!DOCTYPE html>\n<h1>\n404\n</h1>', /^unsupported-format.*HTML/],
    ['a SOFA file', '\x89HDF\r\n\x1a\n', /^unsupported-format.*SOFA.*loadHrtf/],
    ['an archive', 'PK\x03\x04\0\0\0\0', /^unsupported-format.*ZIP/],
    ['a Git LFS pointer', 'version https://git-lfs.github.com/spec/v1\nsize 4', /^unsupported-format.*LFS/],
  ])('names %s, even if a raw format is given', async (_, content, message) => {
    expect(await refusalOf(join(content))).toMatch(message);
    expect(await refusalOf(join(content), { format: 's16le', assumeSampleRate: 48000 })).toMatch(message);
  });
});

describe.skipIf(!hasCorpus)('the corpus of real files', () => {
  it('loads every file with its listed rate, channels, frames and energy', async () => {
    for (const { file, rate, channels, frames, energy, encoding } of JSON.parse(
      readFileSync(corpusPath('manifest.json'), 'utf8'),
    )) {
      // Only some folders' files have their samples listed.
      if (!energy) continue;
      if (encoding === 'aac') {
        expect(await refusalOf(corpusPath(file))).toMatch(/^unsupported-format.*browser/);
        continue;
      }
      const loaded = await loadImpulse(corpusPath(file));
      expect([loaded.sampleRate, loaded.channels.map(({ length }) => length)], file).toEqual([
        rate,
        Array(channels).fill(frames),
      ]);
      for (const [index, taps] of loaded.channels.entries()) {
        const error = Math.abs(taps.reduce((sum, tap) => sum + tap * tap, 0) - energy[index]);
        expect(error, file).toBeLessThanOrEqual(1e-6 * energy[index]);
      }
    }
  });

  it('gives the same taps for a REW text file and its WAV twin', async () => {
    const [text, wav] = await Promise.all(
      ['txt', 'wav'].map((type) => loadImpulse(corpusPath(`ir/rew-car-woofer.${type}`))),
    );
    expect(errorDb(text.channels[0], wav.channels[0])).toBeLessThan(-140);
  });
});
