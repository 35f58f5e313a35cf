// The built site on a sub-path, and the things that a visitor does with it.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { test as base, expect, type Page } from '@playwright/test';
import { CHROMIUM_FLAGS, findChromium } from '../../scripts/browsers.js';
import { encodeWav, loadImpulse } from '../../src/impulse.js';
import { serve } from '../../test/server.js';
import { installTap, Speakers } from './speakers.js';

export { expect };

type Channels = ArrayLike<number>[];
type Upload = { name: string; mimeType: string; buffer: Buffer };

export function upload(name: string, contents: Uint8Array | string): Upload {
  return { name, mimeType: 'application/octet-stream', buffer: Buffer.from(contents) };
}

export class Visitor {
  readonly page: Page;
  readonly url: string;
  readonly speakers: Speakers;
  /** Console errors, uncaught errors and requests to other origins. A test fails if it leaves any here. */
  readonly faults: string[] = [];
  sampleRate = 0;

  constructor(page: Page, url: string) {
    this.page = page;
    this.url = url;
    this.speakers = new Speakers(page);
  }

  get alert() {
    return this.page.getByRole('alert');
  }

  async open(impulseName: string | RegExp = 'Hall') {
    await this.page.goto(this.url);
    await this.expectImpulse(impulseName);
    this.sampleRate = await this.speakers.sampleRate();
  }

  /** The name is shown once the impulse has been analysed, which is slow for a song on a busy machine. */
  expectImpulse(name: string | RegExp) {
    return expect(this.page.locator('#filter-name')).toHaveText(name, { timeout: 60_000 });
  }

  /** At the context's rate unless told otherwise, so that nothing is resampled. */
  wav(name: string, channels: Channels, sampleRate = this.sampleRate) {
    return upload(name, encodeWav({ channels: channels.map((taps) => Float32Array.from(taps)), sampleRate }));
  }

  press(name: string | RegExp) {
    return this.page.getByRole('button', { name, exact: true }).click();
  }

  choose(name: string | RegExp) {
    return this.page.getByRole('radio', { name }).click();
  }

  slide(name: string, value: number) {
    return this.page.getByRole('slider', { name, exact: true }).fill(String(value));
  }

  async pick(button: string, files: Upload[]) {
    const [chooser] = await Promise.all([this.page.waitForEvent('filechooser'), this.press(button)]);
    await chooser.setFiles(files);
  }

  addImpulses(...files: Upload[]) {
    return this.pick('Add files…', files);
  }

  /** Drags files or folders in from the disk, as the system does. */
  async drop(...paths: string[]) {
    const session = await this.page.context().newCDPSession(this.page);
    for (const type of ['dragEnter', 'dragOver', 'drop'] as const) {
      const data = { items: [], files: paths, dragOperationsMask: 1 };
      await session.send('Input.dispatchDragEvent', { type, x: 400, y: 300, data });
    }
  }

  async dropOn(selector: string, ...files: Upload[]) {
    const dataTransfer = await this.page.evaluateHandle(
      (dropped) => {
        const transfer = new DataTransfer();
        for (const { name, bytes } of dropped) transfer.items.add(new File([new Uint8Array(bytes)], name));
        return transfer;
      },
      files.map(({ name, buffer }) => ({ name, bytes: [...buffer] })),
    );
    await this.page.dispatchEvent(selector, 'drop', { dataTransfer });
  }

  async pasteEqualiser(text: string) {
    await this.press('Paste EQ…');
    await this.page.keyboard.insertText(text);
    await this.press('Add');
  }

  /** Adds an impulse, and hears it at its exact gain. */
  async useTaps(name: string, channels: Channels) {
    await this.addImpulses(this.wav(name, channels));
    await this.expectImpulse(name);
    await this.page.getByLabel('Match loudness').uncheck();
  }

  async playFile(file: Upload) {
    await this.choose('File');
    await this.pick('Choose file…', [file]);
  }

  /** Loops a constant, so that the output is the filter's gain and any click stands out. */
  playSteady(left: number, right = left) {
    return this.playFile(
      this.wav(
        'steady.wav',
        [left, right].map((level) => new Float32Array(4096).fill(level)),
      ),
    );
  }

  /** Opens the page with a steady 0.25 on its way to the speakers, through one tap of 0.5. */
  async openPlaying() {
    await this.open();
    await this.useTaps('half.wav', [[0.5]]);
    await this.playSteady(0.5);
    await this.speakers.expectSteady(0.25);
  }

  async startMicrophone() {
    await this.choose('Microphone');
    await this.press('Start microphone');
  }

  async download(button: string | RegExp) {
    return (await Promise.all([this.saved(), this.press(button)]))[0];
  }

  /** The next file that the page saves. */
  async saved() {
    const download = await this.page.waitForEvent('download');
    return { name: download.suggestedFilename(), ...(await loadImpulse(readFileSync(await download.path()))) };
  }
}

export const test = base.extend<{ visitor: Visitor }>({
  visitor: async ({ page }, use) => {
    const server = await serve({ '/some/path/': 'site' });
    const visitor = new Visitor(page, `${server.origin}/some/path/`);
    page.on('console', (message) => message.type() === 'error' && visitor.faults.push(message.text()));
    page.on('pageerror', (error) => visitor.faults.push(String(error)));
    page.on('request', (request) => {
      const isOwn = new URL(request.url()).origin === new URL(visitor.url).origin;
      if (!isOwn) visitor.faults.push(`Request to ${request.url()}`);
    });
    await page.addInitScript(installTap);
    await use(visitor);
    await page.close();
    server.close();
    expect(visitor.faults).toEqual([]);
  },
});

export function useFlags(...flags: string[]) {
  test.use({ launchOptions: { executablePath: findChromium(), args: [...CHROMIUM_FLAGS, ...flags] } });
}

/** Plays ten seconds of two inputs, as functions of time, into Chromium's fake microphone. */
export function useMicrophone(...inputs: ((seconds: number) => number)[]) {
  const sampleRate = 48_000;
  const folder = mkdtempSync(join(tmpdir(), 'microphone-'));
  process.on('exit', () => rmSync(folder, { recursive: true }));
  const path = join(folder, 'input.wav');
  const channels = inputs.map((input) => new Float32Array(10 * sampleRate).map((_, n) => input(n / sampleRate)));
  writeFileSync(path, encodeWav({ channels, sampleRate }, { encoding: 's16' }));
  useFlags(
    '--use-fake-ui-for-media-stream',
    '--use-fake-device-for-media-stream',
    `--use-file-for-fake-audio-capture=${path}`,
  );
}
