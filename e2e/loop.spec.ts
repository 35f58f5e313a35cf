// A real loop from the browser's output to its microphone, through a sound server of the test's own.
import { spawn } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { chromium, expect, test } from '@playwright/test';
import { CHROMIUM_FLAGS, findChromium, onPath } from '../scripts/browsers.js';
import { serve } from '../test/server.js';

test('measures the loop from the speakers to the microphone as flat @soak', async () => {
  test.skip(!onPath('pulseaudio'), 'needs PulseAudio');
  const folder = mkdtempSync(join(tmpdir(), 'worklet-convolver-'));
  const socket = join(folder, 'socket');
  // At its default of 44.1 kHz the server would resample, and lose some treble.
  const config = join(folder, 'daemon.conf');
  writeFileSync(config, 'default-sample-rate = 48000\n');
  const env = {
    ...process.env,
    PULSE_CONFIG: config,
    PULSE_SERVER: `unix:${socket}`,
    PULSE_RUNTIME_PATH: folder,
    PULSE_STATE_PATH: folder,
  };
  const modules = [
    `module-native-protocol-unix socket=${socket} auth-anonymous=1`,
    'module-null-sink sink_name=loop rate=48000 format=float32le',
    // Chromium does not offer a monitor as a microphone.
    'module-remap-source master=loop.monitor source_name=microphone',
  ];
  const sound = spawn('pulseaudio', ['-n', '--exit-idle-time=-1', ...modules.flatMap((line) => ['-L', line])], {
    env,
    stdio: 'ignore',
  });
  const server = await serve({ '/dist/': 'dist' });
  try {
    await expect.poll(() => existsSync(socket)).toBe(true);
    const args = [...CHROMIUM_FLAGS, '--use-fake-ui-for-media-stream'];
    const browser = await chromium.launch({
      executablePath: findChromium(),
      args,
      env,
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
    sound.kill();
    server.close();
    rmSync(folder, { recursive: true, force: true });
  }
});
