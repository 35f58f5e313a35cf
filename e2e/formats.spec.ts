import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, test } from '@playwright/test';
import { onPath } from '../scripts/browsers.js';
import { encodeWav } from '../src/impulse/encode-wav.js';
import { corpusPath, HRTF_SETS, hasCorpus } from '../test/corpus.js';
import { BROWSERS, callInPage } from '../test/drivers.js';
import { servePageModules } from '../test/page-bundle.js';
import { describeSet } from './checks/formats.js';

const FRAMES = 44100;
const channels = [440, 1000].map((hertz) =>
  new Float32Array(FRAMES).map(
    (_, frame) => 0.5 * Math.exp(-frame / 9000) * Math.sin((2 * Math.PI * hertz * frame) / 44100),
  ),
);
const energy = channels.map((taps) => taps.reduce((sum, tap) => sum + tap * tap, 0));
const LOSSLESS = ['wav', 'aiff', 'caf', 'w64', 'flac'];
const LOSSY = ['ogg', 'mp3', 'm4a'];

for (const [name, browser] of Object.entries(BROWSERS)) {
  test(`${name} loads ffmpeg's files at their own rate and level`, async () => {
    test.skip(!browser.installed || !onPath('ffmpeg'), `needs ${name} and ffmpeg`);
    const folder = mkdtempSync(join(tmpdir(), 'worklet-convolver-'));
    writeFileSync(join(folder, 'source.wav'), encodeWav({ channels, sampleRate: 44100 }, { encoding: 's16' }));
    execFileSync(
      'ffmpeg',
      ['-v', 'error', '-i', 'source.wav', ...[...LOSSLESS, ...LOSSY].map((type) => `ir.${type}`)],
      { cwd: folder },
    );
    const surround = ['-ac', '6', 'six.ogg', '-ac', '6', '-c:a', 'libopus', '-mapping_family', '255', 'six.opus'];
    execFileSync('ffmpeg', ['-v', 'error', '-i', 'source.wav', ...surround], { cwd: folder });
    const server = await servePageModules(
      { formats: 'e2e/checks/formats.ts' },
      { '/files/': folder, '/corpus/': corpusPath('') },
    );
    const driver = await browser.open();
    try {
      await driver.goto(`${server.origin}/blank`);
      const describe = (path) => callInPage(driver, '/page/formats.js', ['describeFile'], path);
      for (const type of [...LOSSLESS, ...LOSSY]) {
        const loaded = await describe(`/files/ir.${type}`);
        // WebKitGTK has an AAC decoder only if the system gives it one.
        if (name === 'webkit' && type === 'm4a' && loaded.code === 'unsupported-format') continue;
        expect(loaded, type).toMatchObject(
          LOSSY.includes(type) ? { sampleRate: 44100 } : { sampleRate: 44100, frames: FRAMES },
        );
        for (const side of [0, 1])
          expect(Math.abs(10 * Math.log10(loaded.energy[side] / energy[side])), type).toBeLessThan(
            LOSSY.includes(type) ? 0.5 : 0.001,
          );
      }
      for (const file of ['six.ogg', 'six.opus'])
        expect(await describe(`/files/${file}`), file).toEqual({ code: 'unsupported-format' });
      if (hasCorpus && name !== 'webkit') {
        const { sampleRate, frames, energy } = await describe('/corpus/ir/room-basement.m4a');
        expect([sampleRate, energy.length, frames >= 30904 && frames <= 33792]).toEqual([44100, 2, true]);
      }
    } finally {
      await driver.close();
      server.close();
      rmSync(folder, { recursive: true });
    }
  });
}

for (const [name, browser] of Object.entries(BROWSERS)) {
  test(`${name} reads the corpus's SOFA files as Node does`, async () => {
    test.skip(!browser.installed || !hasCorpus, `needs ${name} and the corpus`);
    const server = await servePageModules({ formats: 'e2e/checks/formats.ts' }, { '/corpus/': corpusPath('') });
    const driver = await browser.open();
    try {
      await driver.goto(`${server.origin}/blank`);
      for (const path of HRTF_SETS.map((set) => `sofa/${set}.sofa`)) {
        const read = await callInPage(driver, '/page/formats.js', ['describeSet'], `/corpus/${path}`);
        expect(read, path).toEqual(await describeSet(corpusPath(path)));
      }
    } finally {
      await driver.close();
      server.close();
    }
  });
}
