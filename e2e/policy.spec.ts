// Decoders and Tone.js in a bundled app, with and without a content security policy.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { expect, test } from '@playwright/test';
import { build } from 'rolldown';
import { flacParts, silentVorbis } from '../test/files/coded-files.js';
import { serve } from '../test/server.js';

test.describe.configure({ mode: 'default' });

let dir: string;
test.beforeAll(async () => {
  dir = mkdtempSync(join(tmpdir(), 'worklet-convolver-'));
  const input = { index: resolve('dist/index.js'), impulse: resolve('dist/impulse.js'), tone: 'tone' };
  await build({ input, output: { dir }, logLevel: 'silent' });
  writeFileSync(join(dir, 'a.flac'), Buffer.concat(flacParts([Array(600).fill(0.5)], 16)));
  writeFileSync(join(dir, 'a.ogg'), silentVorbis(600));
});
test.afterAll(() => rmSync(dir, { recursive: true }));

async function inPage(page, policy, action) {
  const server = await serve({ '/dist/': 'dist', '/': dir }, policy ? { 'content-security-policy': policy } : {});
  await page.goto(`${server.origin}/blank`);
  return page.evaluate(action).finally(server.close);
}

test("FLAC and Vorbis load by the browser's decoder where WebAssembly is blocked", async ({ page }) => {
  const rates = await inPage(page, "script-src 'self'", async () => {
    const { loadImpulse } = await import('/impulse.js');
    return Promise.all(['/a.flac', '/a.ogg'].map(async (url) => (await loadImpulse(url)).sampleRate));
  });
  expect(rates).toEqual([44100, 22050]);
});

test('200 FLAC files load at once', async ({ page }) => {
  const taps = await inPage(page, undefined, async () => {
    const { loadImpulse } = await import('/impulse.js');
    const file = await (await fetch('/a.flac')).blob();
    return Promise.all(Array.from({ length: 200 }, async () => (await loadImpulse(file)).channels[0][599]));
  });
  expect(taps).toEqual(Array(200).fill(0.5));
});

test("a node is made on Tone's context where scripts may not come from blobs", async ({ page }) => {
  const backend = await inPage(page, "script-src 'self' 'wasm-unsafe-eval'", async () => {
    const [{ createConvolver }, Tone] = await Promise.all([import('/dist/index.js'), import('/tone.js')]);
    return (
      await createConvolver(Tone.getContext(), { impulse: { channels: [Float32Array.of(1)], sampleRate: 48000 } })
    ).backend;
  });
  expect(backend).toBe('simd');
});
