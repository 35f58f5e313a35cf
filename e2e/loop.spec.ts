// A real loop from the browser's output to its microphone, through a sound server of the test's own.
import { chromium, expect, test } from '@playwright/test';
import { CHROMIUM_FLAGS, findChromium } from '../scripts/browsers.js';
import { serve } from '../test/server.js';
import { hasSoundServer, startSoundServer } from '../test/sound-server.js';

test('measures the loop from the speakers to the microphone as flat @soak', async () => {
  test.skip(!hasSoundServer, 'needs PulseAudio');
  const sound = await startSoundServer();
  const server = await serve({ '/dist/': 'dist' });
  try {
    const args = [...CHROMIUM_FLAGS, '--use-fake-ui-for-media-stream'];
    const browser = await chromium.launch({
      executablePath: findChromium(),
      args,
      env: sound.env,
      ignoreDefaultArgs: ['--mute-audio'],
    });
    const page = await browser.newPage();
    await page.goto(`${server.origin}/blank`);
    const { gains, delayFrames, clipped } = await page
      .evaluate(async () => {
        const [{ measureImpulse }, { frequencyResponse }] = await Promise.all([
          import('/dist/measure.js'),
          import('/dist/impulse.js'),
        ]);
        const audio = { echoCancellation: false, noiseSuppression: false, autoGainControl: false };
        const context = new AudioContext({ sampleRate: 48000, latencyHint: 'playback' });
        const input = context.createMediaStreamSource(await navigator.mediaDevices.getUserMedia({ audio }));
        // A sound server takes a moment to settle its buffers.
        await new Promise((resolve) => setTimeout(resolve, 3000));
        const measured = await measureImpulse(context, { input, seconds: 2, tailSeconds: 0.5 });
        const [{ magnitudeDb }] = frequencyResponse(measured, [50, 200, 1000, 5000, 16_000]);
        return { gains: [...magnitudeDb], delayFrames: measured.delayFrames, clipped: measured.clipped };
      })
      .finally(() => browser.close());
    console.log(`The loop's gains are ${gains.map((gain) => gain.toFixed(3)).join(', ')} dB.`);
    expect(Math.max(...gains.map(Math.abs))).toBeLessThan(0.2);
    expect([delayFrames > 128, clipped]).toEqual([true, false]);
  } finally {
    sound.close();
    server.close();
  }
});
