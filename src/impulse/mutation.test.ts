import { expect, it } from 'vitest';
import { flacParts, m4a, mp3, oggFlac, silentOpus, silentVorbis } from '../../test/files/coded-files.js';
import { aiff, caf, join, npy, rf64, samples, wav, wave64 } from '../../test/files/pcm-files.js';
import { noise, seededRandom } from '../../test/signals.js';
import { ConvolverError, loadImpulse } from '../impulse.js';

const taps = Array.from(noise(12, 1), (tap) => Math.round(tap * 100) / 128);
const s16 = samples(taps, 's16le');
const f32 = samples(taps, 'f32le');

const files = {
  WAV: wav(s16),
  'extensible WAV': wav(f32, { tag: 3, bits: 32, extensible: true }),
  RF64: rf64(s16),
  Wave64: wave64(s16),
  AIFF: aiff(s16, 6, 16),
  AIFC: aiff(s16, 6, 16, 'sowt'),
  CAF: caf(f32, 32, 3),
  NumPy: npy(f32, '<f4', '2, 6'),
  FLAC: join(...flacParts([taps], 16)),
  'Ogg FLAC': oggFlac([taps]),
  Opus: silentOpus(3000),
  Vorbis: silentVorbis(600),
  MP3: mp3(3),
  M4A: m4a(44100),
  CSV: join(`# fs = 8000\ntime,left\n${taps.map((tap, frame) => `${frame / 8000},${tap}`).join('\r\n')}`),
  'decimal-comma text': join('L;R\n1;0,5\n-0,25;0\n'),
  'C array': join('float h[2][2] = {{1.0f, 0.5f},\n{0, -1e-3}};'),
  miniDSP: join('b0 = 1,\nb1 = -0.5,\nb2 = 0.25'),
  REW: join('* IR is normalised\n0.5 // Peak value\n2 // Response length\n1.25E-4 // Sample interval\n1.0\n-0.5\n'),
};

const TELLING_BYTES = join('\0\x01\x7f\x80\xff\n,;.-e09"#[]{}');

function mutate(file, random) {
  const below = (count) => Math.floor(random() * count);
  const bytes = [...file];
  for (let edits = 1 + below(3); edits > 0; edits--) {
    const at = below(bytes.length);
    const byte = random() < 0.6 ? TELLING_BYTES[below(TELLING_BYTES.length)] : below(256);
    const edit = [
      [1, byte],
      [1, byte],
      [4, byte, byte, byte, byte],
      [0, byte],
      [1 + below(8)],
      [random() < 0.3 ? Infinity : 1],
    ];
    const [removed, ...added] = edit[below(edit.length)];
    bytes.splice(at, removed, ...added);
  }
  return Uint8Array.from(bytes);
}

it.each(Object.entries(files))('gives taps or a ConvolverError for every mutation of a %s file', async (_, file) => {
  const random = seededRandom(file.length);
  for (let run = 0; run < 600; run++) {
    const mutant = mutate(file, random);
    const isSound = await loadImpulse(mutant, { assumeSampleRate: 48000 }).then(
      ({ channels, sampleRate }) =>
        sampleRate >= 1000 &&
        channels[0].length > 0 &&
        channels.every((channel) => channel.length === channels[0].length && channel.every(Number.isFinite)),
      (error) => error instanceof ConvolverError || error,
    );
    expect(isSound, Buffer.from(mutant).toString('hex')).toBe(true);
  }
});
