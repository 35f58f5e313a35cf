// From a knob of the built page to the sound, in Chromium.
import { chromium } from '@playwright/test';
import { build } from 'vite';
import { CHROMIUM_FLAGS, findChromium } from '../scripts/browsers.js';
import { syntheticRoom } from '../test/acoustics.js';
import { serve } from '../test/server.js';
import { impulse } from './built.js';
import { quantile } from './page/versions.js';
import { type Report, type Settings, table } from './report.js';

const RATE = 48_000;

/** Runs in the page, before its scripts: a meter on what goes to the speakers, and the time of the worker's last answer. */
const INSTRUMENTS = `{
  const { connect } = AudioNode.prototype;
  AudioNode.prototype.connect = function (target, ...ports) {
    if (target instanceof AudioDestinationNode) connect.call(this, (window.meter ??= new AnalyserNode(this.context, { fftSize: 32 })));
    return connect.call(this, target, ...ports);
  };
  const { postMessage } = MessagePort.prototype;
  MessagePort.prototype.postMessage = function (message, ...rest) {
    if (JSON.stringify(message, (key, value) => (key === 'floats' || key === 'compiled' ? 0 : value)).includes('"commit"')) window.committed = performance.now();
    return postMessage.call(this, message, ...rest);
  };
}`;

/** Moves a slider while DC plays, and gives the milliseconds until the node is given the impulse, and until the level moves. */
const turn = (id: string, value: number): string => `(async () => {
  const samples = new Float32Array(32);
  const level = () => (meter.getFloatTimeDomainData(samples), samples[31]);
  const [before, start] = [level(), performance.now()];
  Object.assign(document.getElementById('${id}'), { value: ${value} }).dispatchEvent(new Event('input', { bubbles: true }));
  while (Math.abs(level() - before) < 1e-4 * Math.abs(before)) {
    if (performance.now() - start > 5000) throw new Error('The knob changed nothing.');
    await new Promise((resolve) => setTimeout(resolve, 2));
  }
  return [committed - start, performance.now() - start];
})()`;

export async function knob({ quick }: Settings): Promise<Report> {
  await build({ logLevel: 'error' });
  const server = await serve({ '/': 'site' });
  const browser = await chromium.launch({ executablePath: findChromium(), args: CHROMIUM_FLAGS });
  const file = (name: string, channels: Float32Array[], sampleRate: number) => ({
    name,
    mimeType: 'audio/wav',
    buffer: Buffer.from(impulse.encodeWav({ channels, sampleRate })),
  });
  const rows = [];
  try {
    for (const seconds of [4, 10]) {
      const page = await browser.newPage();
      const pick = async (name: string, picked: ReturnType<typeof file>): Promise<void> => {
        const [chooser] = await Promise.all([
          page.waitForEvent('filechooser'),
          page.getByRole('button', { name }).click(),
        ]);
        await chooser.setFiles(picked);
      };
      await page.addInitScript(INSTRUMENTS);
      await page.goto(`${server.origin}/`);
      await page.getByRole('radio', { name: 'File' }).click();
      const rate = await page.evaluate<number>('meter.context.sampleRate');
      const hall = syntheticRoom(0.8 * seconds, (seconds * rate) / RATE);
      await pick('Add files…', file('hall.wav', [hall, hall.map((tap) => 0.5 * tap)], rate));
      await pick('Choose file…', file('dc.wav', [new Float32Array(4096).fill(0.01)], rate));
      await page.waitForTimeout(1000 * (seconds + 3));
      for (const id of ['decay', 'size']) {
        const turns: number[][] = [];
        for (let round = 0; round < (quick ? 5 : 15); round++) {
          turns.push(await page.evaluate<number[]>(turn(id, 95 - 3 * round)));
          await page.waitForTimeout(1500);
        }
        await page.evaluate(turn(id, 100));
        await page.waitForTimeout(1500);
        const median = (part: number): number =>
          quantile(
            turns.map((times) => times[part]),
            0.5,
          );
        rows.push([`${id === 'size' ? 'Size' : 'Decay'}, ${seconds} s`, median(0), median(1)]);
      }
      await page.close();
    }
  } finally {
    await browser.close();
    server.close();
  }
  return { text: table(['Knob and stereo hall', 'The node has the impulse, ms', 'The sound changes, ms'], rows) };
}
