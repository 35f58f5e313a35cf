import { afterEach, describe, expect, it, vi } from 'vitest';
import { flacParts, m4a, mp3, oggFlac, silentOpus, silentVorbis } from '../../test/files/coded-files.js';
import { impulseOf, refusalOf } from '../../test/files/outcomes.js';
import { be, join } from '../../test/files/pcm-files.js';
import { seededRandom } from '../../test/signals.js';
import { loadImpulse } from '../impulse.js';

function integerNoise(bits) {
  const random = seededRandom(bits);
  const step = 2 ** (1 - bits);
  const channel = () => [
    -1,
    1 - step,
    ...Array.from({ length: 498 }, () => Math.floor(random() * 2 ** bits) * step - 1),
  ];
  return [channel(), channel()];
}

const taps = integerNoise(16);
const parts = flacParts(taps, 16);
const flac = join(...parts);

/** Stands in for a browser, and like one detaches the bytes that it decodes. */
function stubBrowser(channels = [Float32Array.of(1, 0.5)]) {
  const rates = [];
  vi.stubGlobal(
    'OfflineAudioContext',
    class {
      constructor(_channels, _frames, rate) {
        rates.push(rate);
      }
      async decodeAudioData(buffer) {
        structuredClone(buffer, { transfer: [buffer] });
        if (channels.length === 0) throw new DOMException('No codec', 'EncodingError');
        return { numberOfChannels: 1, length: 2, getChannelData: (index) => channels[index] };
      }
    },
  );
  return rates;
}

afterEach(() => {
  vi.unstubAllGlobals();
  vi.restoreAllMocks();
});

describe('FLAC and Ogg', () => {
  it.each([8, 16, 24] as const)('gives exactly the integers of a %i-bit FLAC file', async (bits) => {
    const channels = integerNoise(bits);
    expect(await loadImpulse(join(...flacParts(channels, bits)))).toEqual(impulseOf(channels, 44100));
  });

  it.each([
    ['in Ogg', oggFlac(taps)],
    ['of unstated length', join(...flacParts(taps, 16, 0))],
    ['between ID3 tags', join('ID3\x04\0\0', be(1, 4), [0], flac, 'TAG', be(0, 125))],
  ])('reads FLAC %s', async (_, file) => {
    expect(await loadImpulse(file)).toEqual(impulseOf(taps, 44100));
  });

  it.each([
    ['Opus', silentOpus(3000), 48000, [3000, 3000]],
    ['Vorbis', silentVorbis(600), 22050, [600]],
  ])("gives %s its exact length, without the encoder's padding", async (_, file, rate, lengths) => {
    const { sampleRate, channels } = await loadImpulse(file);
    expect([sampleRate, channels.map(({ length }) => length)]).toEqual([rate, lengths]);
  });

  it.each([
    ['FLAC', flac],
    ['Opus', silentOpus(3000)],
    ['Vorbis', silentVorbis(600)],
  ])('refuses %s that is cut off or has a changed byte, and logs nothing', async (_, file) => {
    const logs = (['log', 'warn', 'error'] as const).map((method) => vi.spyOn(console, method));
    for (let at = 42; at < file.length; at += 7) {
      expect(await refusalOf(file.subarray(0, at))).toMatch(/^damaged-file/);
      expect(await refusalOf(file.with(at, file[at] ^ 4))).toMatch(/^damaged-file/);
    }
    for (const log of logs) expect(log).not.toHaveBeenCalled();
  });

  it.each([
    ['FLAC that is cut between frames', join(...parts.slice(0, -1)), /^damaged-file.*500 frames and holds 384/],
    ['FLAC that claims hours', join(...flacParts(taps, 16, 2 ** 35)), /^too-large/],
    ['chained Ogg streams', join(silentOpus(3000), silentOpus(3000)), /^unsupported-format.*more than one/],
  ])('refuses %s', async (_, file, message) => {
    expect(await refusalOf(file)).toMatch(message);
  });

  it("falls back to the browser, at the file's own rate, where the decoder does not load", async () => {
    vi.resetModules();
    vi.doMock('@audio/decode-flac', () => Promise.reject(new TypeError('Failed to resolve module specifier')));
    const { loadImpulse: loadUnbundled } = await import('./load.js');
    await expect(loadUnbundled(flac)).rejects.toThrow(/Install @audio\/decode-flac/);
    const rates = stubBrowser();
    expect(await loadUnbundled(flac)).toEqual(impulseOf([[1, 0.5]], 44100));
    expect(rates).toEqual([44100]);
    vi.doUnmock('@audio/decode-flac');
    vi.resetModules();
  });
});

describe.each([
  ['MP3', mp3(4), 32000],
  ['M4A', m4a(44100), 44100],
  ['high-rate M4A', m4a(96000), 96000],
])('%s', (_, file, rate) => {
  it("is decoded by the browser at the file's own rate, from a copy of the bytes", async () => {
    const rates = stubBrowser();
    expect(await loadImpulse(file)).toEqual(impulseOf([[1, 0.5]], rate));
    expect(rates).toEqual([rate]);
    expect(file.length).toBeGreaterThan(0);
  });

  it('gets a clear error in Node, and in a browser without the codec', async () => {
    await expect(loadImpulse(file)).rejects.toMatchObject({
      code: 'unsupported-format',
      message: expect.stringMatching(/browser.*WAV/),
    });
    stubBrowser([]);
    await expect(loadImpulse(file)).rejects.toMatchObject({
      code: 'unsupported-format',
      message: expect.stringMatching(/lacks the codec/),
    });
  });

  it('is refused when cut off, though a browser would decode it', async () => {
    stubBrowser();
    await expect(loadImpulse(file.subarray(0, -10))).rejects.toMatchObject({ code: 'damaged-file' });
  });
});
