// The library's microphone on real devices, which a sound server of the test's own provides.
import { writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { chromium, expect, test } from '@playwright/test';
import { CHROMIUM_FLAGS, findChromium } from '../scripts/browsers.js';
import { analyzeImpulse, encodeWav, loadImpulse, normalizeImpulse } from '../src/impulse.js';
import { corpusPath, hasCorpus } from '../test/corpus.js';
import { BROWSERS, callInPage, type Driver } from '../test/drivers.js';
import { servePageModules } from '../test/page-bundle.js';
import { loadAt, looped, scaled } from '../test/performers.js';
import { type Server, serve } from '../test/server.js';
import { hasSoundServer, startSoundServer } from '../test/sound-server.js';

const RATE = 48_000;

let server: Server;
test.beforeAll(async () => {
  server = await servePageModules({ microphone: 'e2e/checks/real-microphone.ts' }, { '/presets/': 'public/presets' });
});
test.afterAll(() => server.close());

function wavOf(channels: Float32Array[]): string {
  const path = test.info().outputPath('sound.wav');
  writeFileSync(path, encodeWav({ channels, sampleRate: RATE }));
  return path;
}

for (const name of ['chromium', 'firefox'] as const) {
  test.describe(`a real microphone in ${name}`, () => {
    test.skip(!hasSoundServer || !BROWSERS[name].installed, `needs PulseAudio and ${name}`);
    let sound: Awaited<ReturnType<typeof startSoundServer>>;
    let driver: Driver;
    const call = (action, ...args) => callInPage(driver, '/page/microphone.js', [action], ...args);
    const start = async (...args) => {
      driver ??= await BROWSERS[name].open(sound.env);
      await driver.goto(`${server.origin}/blank`);
      return call('open', ...args);
    };
    test.beforeEach(async () => {
      sound = await startSoundServer();
    });
    test.afterEach(async () => {
      await driver?.close();
      driver = undefined;
      sound.close();
    });

    test('changes its processing, ends when it is unplugged, and comes back', async () => {
      const unplug = sound.plugIn('microphone', 'Interface');
      await start({ echoCancellation: true });
      const speech = { echoCancellation: true, noiseSuppression: true, autoGainControl: false };
      expect(await call('use', 'Interface')).toMatchObject({ label: 'Interface', echoCancellation: true });
      expect(await call('use', 'Interface', { noiseSuppression: true })).toMatchObject({ ...speech, endings: 0 });
      await call('use', 'Interface', { echoCancellation: false, noiseSuppression: false });
      expect(await call('state')).toMatchObject({ echoCancellation: false, noiseSuppression: false, endings: 0 });
      unplug();
      await expect.poll(() => call('state')).toMatchObject({ readyState: 'ended', endings: 1 });
      expect(await call('use', 'the default')).toMatchObject({ readyState: 'live', endings: 1 });
    });

    test('keeps the other inputs of four out of input 1', async () => {
      test.skip(name === 'chromium', 'Chromium takes two channels, and the sound server mixes the four down');
      sound.addQuietMicrophone('Four', 4);
      await start({});
      const levels = [0.1, 0.2, 0.8, 0.8];
      const tone = new Float32Array(2 * RATE).map((_, frame) => Math.sin(frame / 20));
      const path = wavOf(levels.map((level) => tone.map((sample) => level * sample)));
      for (const input of [1, 2]) {
        await call('chooseInput', input);
        await sleep(500);
        await call('takePeaks');
        await sound.play(path, 'Four');
        const peaks = (await call('takePeaks')).filter((peak) => peak > 0.01).sort();
        expect(peaks[peaks.length >> 1]).toBeCloseTo(levels[input - 1], 2);
      }
    });

    test('speech through a room, in a loop of +10 dB, howls only without echo cancellation @soak', async () => {
      test.skip(!hasCorpus, 'needs the corpus');
      const room = normalizeImpulse(await loadImpulse('public/presets/room.wav'), 'loudness');
      // The microphone takes the left side.
      const gainDb = 10 - analyzeImpulse({ ...room, channels: [room.channels[0]] }).peakGainDb;
      sound.setLoopGain(gainDb);
      const path = wavOf([scaled(looped(await loadAt(corpusPath('dry/speech.wav'), RATE), 20 * RATE), -15 - gainDb)]);
      const heard = [];
      for (const echoCancellation of [true, false]) {
        await start({ echoCancellation }, '/presets/room.wav');
        await sound.play(path);
        await sleep(5000);
        const peaks = await call('takePeaks');
        const loudSeconds = peaks.filter((peak) => peak > 0.5).length / 50;
        heard.push({ loudSeconds, highest: Math.max(...peaks), last: Math.max(...peaks.slice(-100)) });
      }
      console.log(name, 'with echo cancellation, and without:', JSON.stringify(heard));
      expect(heard[0].highest).toBeGreaterThan(0.02);
      expect([heard[0].loudSeconds, heard[0].last < 0.01, heard[1].last > 0.5]).toEqual([0, true, true]);
    });
  });
}

test('a frame that may not use the microphone is told the attribute that it lacks', async () => {
  const other = await serve({});
  const args = [...CHROMIUM_FLAGS, '--use-fake-device-for-media-stream'];
  const browser = await chromium.launch({ executablePath: findChromium(), args });
  try {
    const page = await browser.newPage({ permissions: ['microphone'] });
    await page.goto(`${other.origin}/blank`);
    await page.setContent(`<iframe src="${server.origin}/blank"></iframe>`);
    await expect(callInPage(page.frames()[1], '/page/microphone.js', ['open'], {})).rejects.toThrow(
      /system's privacy settings.*allow="microphone"/,
    );
  } finally {
    await browser.close();
    other.close();
  }
});
