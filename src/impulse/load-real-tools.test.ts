// Files as real programs write them. Each test is skipped where its program is not installed.

import { execSync, spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, it } from 'vitest';
import { onPath } from '../../scripts/browsers.js';
import { withPositionsMoved } from '../../test/files/coded-files.js';
import { refusalOf } from '../../test/files/outcomes.js';
import { errorDb, noise } from '../../test/signals.js';
import { encodeWav, loadImpulse } from '../impulse.js';

const cwd = mkdtempSync(join(tmpdir(), 'worklet-convolver-'));
afterAll(() => rmSync(cwd, { recursive: true }));

const taps = noise(150_000, 1, 0.5).map((tap) => Math.round(tap * 2 ** 15) / 2 ** 15);

function made(command, name, sampleRate = 48000) {
  writeFileSync(join(cwd, 'in.wav'), encodeWav({ channels: [taps], sampleRate }, { encoding: 's16' }));
  execSync(command, { cwd, stdio: 'ignore' });
  return readFileSync(join(cwd, name));
}

const tapsIn = async (file) => (await loadImpulse(file)).channels[0];

it.skipIf(!onPath('ffmpeg')).each(['libvorbis', 'libopus'])(
  'reads Ogg from %s whose positions start late',
  async (codec) => {
    const [plain, late] = [0, 3].map((seconds) =>
      made(`ffmpeg -y -i in.wav -c:a ${codec} -output_ts_offset ${seconds} a.ogg`, 'a.ogg'),
    );
    expect((await tapsIn(plain)).length).toBe(taps.length);
    expect(errorDb(await tapsIn(late), await tapsIn(plain))).toBe(-Infinity);
  },
);

it.skipIf(!onPath('ffmpeg'))('drops the start of a Vorbis stream that its positions trim', async () => {
  const plain = made('ffmpeg -y -i in.wav -c:a libvorbis a.ogg', 'a.ogg');
  expect(errorDb(await tapsIn(withPositionsMoved(plain, -144)), (await tapsIn(plain)).subarray(144))).toBe(-Infinity);
});

it.skipIf(!onPath('oggenc'))('reads Ogg with a skeleton', async () => {
  const [plain, withSkeleton] = ['', '--skeleton'].map((flag) => made(`oggenc ${flag} -o a.ogg in.wav`, 'a.ogg'));
  expect(errorDb(await tapsIn(withSkeleton), await tapsIn(plain))).toBe(-Infinity);
});

it.skipIf(!onPath('flac')).each([88_201, 768_000])(
  'reads FLAC at %i Hz, which only its first header states',
  async (sampleRate) => {
    const loaded = await loadImpulse(made('flac --lax -f -o a.flac in.wav', 'a.flac', sampleRate));
    expect([loaded.sampleRate, errorDb(loaded.channels[0], taps)]).toEqual([sampleRate, -Infinity]);
  },
);

it.skipIf(!onPath('sox') || !onPath('cat'))('refuses the Wave64 that SoX writes to a pipe', async () => {
  expect(await refusalOf(made('sox in.wav -b 24 -t w64 - | cat > a.w64', 'a.w64'))).toMatch(/copies of its header/);
});

it.skipIf(!onPath('ffmpeg'))('names ALAC in a CAF file', async () => {
  expect(await refusalOf(made('ffmpeg -y -i in.wav -c:a alac a.caf', 'a.caf'))).toMatch(/^unsupported-format.*ALAC/);
});

it.skipIf(!onPath('ffmpeg'))(
  'knows ambisonic Opus by its mapping family, and refuses the one with a matrix',
  async () => {
    const encode = [
      '-v',
      'error',
      '-f',
      'lavfi',
      '-i',
      'aevalsrc=0.1|0.2|0.3|0.4:d=0.1',
      '-mapping_family',
      '255',
      '-f',
      'opus',
      '-',
    ];
    const file = spawnSync('ffmpeg', encode).stdout;
    const withFamily = (family) => withPositionsMoved(Buffer.from(file).fill(family, 46, 47), 0);
    expect((await loadImpulse(file)).layout).toBeUndefined();
    expect((await loadImpulse(withFamily(2))).layout).toBe('ambix');
    await expect(loadImpulse(withFamily(3))).rejects.toMatchObject({ code: 'unsupported-format' });
  },
);
