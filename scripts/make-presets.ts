// Synthesises the page's presets and its built-in sound into public/. Seeded, so every run writes the same bytes.
// Run: npx tsx scripts/make-presets.ts
import { writeFileSync } from 'node:fs';
import { encodeWav, normalizeImpulse, shapeImpulse, type WavEncoding } from '../src/impulse.js';
import { noise, seededRandom, unitImpulse } from '../test/signals.js';

const SAMPLE_RATE = 48_000;
const frames = (seconds: number): number => Math.round(seconds * SAMPLE_RATE);

type Section = [type: 'low' | 'high' | 'peak', hz: number, q: number, gainDb?: number];

/** Second-order sections by the bilinear transform. */
function coefficients([type, hz, q, gainDb = 0]: Section): number[] {
  const angle = (2 * Math.PI * hz) / SAMPLE_RATE;
  const [cos, alpha, gain] = [Math.cos(angle), Math.sin(angle) / (2 * q), 10 ** (gainDb / 40)];
  const poles = [1 + alpha / gain, -2 * cos, 1 - alpha / gain];
  if (type === 'peak') return [1 + alpha * gain, -2 * cos, 1 - alpha * gain, ...poles];
  const middle = type === 'low' ? 1 - cos : -1 - cos;
  return [Math.abs(middle) / 2, middle, Math.abs(middle) / 2, ...poles];
}

function filtered(signal: Float32Array, ...sections: Section[]): Float32Array {
  return sections.reduce((input, section) => {
    const [b0, b1, b2, a0, a1, a2] = coefficients(section);
    let [x1, x2, y1, y2] = [0, 0, 0, 0];
    return input.map((x) => {
      [x2, x1, y2, y1] = [x1, x, y1, (b0 * x + b1 * x1 + b2 * x2 - a1 * y1 - a2 * y2) / a0];
      return y1;
    });
  }, signal);
}

function decayed(signal: Float32Array, rt60Seconds: number): Float32Array {
  return signal.map((sample, frame) => sample * 1000 ** (-frame / frames(rt60Seconds)));
}

function mixInto(target: Float32Array, part: Float32Array, atSeconds: number, gain: number): void {
  const start = frames(atSeconds);
  const end = Math.min(part.length, target.length - start);
  for (let frame = 0; frame < end; frame++) target[start + frame] += gain * part[frame];
}

interface Space {
  seconds: number;
  /** Below 400 Hz, in the middle, and above 3.5 kHz. */
  rt60Seconds: [number, number, number];
  gapSeconds: number;
  buildSeconds: number;
  /** The direct sound and the early reflections, against a tail of unit energy. */
  direct: number;
  reflection: number;
}

const BANDS: Section[][] = [
  [
    ['high', 70, 0.7],
    ['low', 400, 0.7],
  ],
  [
    ['high', 400, 0.7],
    ['low', 3500, 0.7],
  ],
  [
    ['high', 3500, 0.7],
    ['low', 11_000, 0.7],
  ],
];

/** Noise that decays at its own rate in each band, with different noise on each side. */
function space({ seconds, rt60Seconds, gapSeconds, buildSeconds, direct, reflection }: Space, seed: number) {
  const channels = [seed, seed + 10].map((sideSeed) => {
    const tail = new Float32Array(frames(seconds));
    for (const [band, sections] of BANDS.entries()) {
      const ringing = decayed(filtered(noise(tail.length, sideSeed + band), ...sections), rt60Seconds[band]);
      const swelling = ringing.map((sample, frame) => sample * Math.min(1, frame / frames(buildSeconds)));
      mixInto(tail, swelling, gapSeconds, 1);
    }
    const [taps] = normalizeImpulse({ channels: [tail], sampleRate: SAMPLE_RATE }, 'energy').channels;
    const random = seededRandom(sideSeed);
    const echo = filtered(unitImpulse(0, 64), ['low', 6000, 0.7]);
    for (let order = 1; order <= 10; order++) {
      mixInto(taps, echo, gapSeconds + (buildSeconds * (order + random())) / 5, reflection * (-0.85) ** order);
    }
    taps[0] += direct;
    return taps;
  });
  return normalizeImpulse({ channels, sampleRate: SAMPLE_RATE }, 'energy').channels;
}

function device(taps: number, ...sections: Section[]): Float32Array[] {
  const channels = [filtered(unitImpulse(0, taps), ...sections)];
  return normalizeImpulse({ channels, sampleRate: SAMPLE_RATE }, 'peak-response').channels;
}

/** A plucked string, stopped short so that any ringing is the impulse's. */
function pluck(semitonesFromA3: number, seed: number): Float32Array {
  const period = Math.round(SAMPLE_RATE / (220 * 2 ** (semitonesFromA3 / 12)));
  const string = new Float32Array(frames(0.4));
  string.set(filtered(noise(period, seed), ['low', 2600, 0.6]));
  for (let frame = period + 1; frame < string.length; frame++) {
    string[frame] += 0.5 * (string[frame - period] + string[frame - period - 1]);
  }
  return decayed(filtered(string, ['high', 60, 0.7]), 0.45);
}

/** A bar of strings and drums, then a rest in which to hear the tail. */
function dryPhrase(): Float32Array[] {
  const phrase = new Float32Array(frames(4));
  const stepSeconds = 0.25;
  const kick = decayed(
    new Float32Array(frames(0.25)).map((_, n) => Math.sin(n / 110 + 14 * (1 - 0.998 ** n))),
    0.2,
  );
  const clap = decayed(filtered(noise(frames(0.15), 1), ['high', 700, 1], ['low', 8000, 0.7]), 0.14);
  const hat = decayed(filtered(noise(frames(0.06), 2), ['high', 7000, 0.7]), 0.06);
  const notes = [[-12, 0], [7], [12], [10], [-4, 3], [7], [-2, 5], [2], [-12, 0, 7, 12]];
  for (const [step, chord] of notes.entries()) {
    const at = 0.02 + step * stepSeconds;
    for (const note of chord) mixInto(phrase, pluck(note, 40 + step + note), at, 0.6 / Math.sqrt(chord.length));
    mixInto(phrase, hat, at, 0.14);
    if (step % 4 === 0) mixInto(phrase, kick, at, 0.16);
    if (step % 4 === 2) mixInto(phrase, clap, at, 0.36);
  }
  mixInto(phrase, clap, 0.02 + 10 * stepSeconds, 0.5);
  // Rounded peaks leave room for the presets that matched loudness turns up.
  return [phrase.map((sample) => 0.25 * Math.tanh(sample / 0.25))];
}

function write(path: string, channels: Float32Array[], encoding: WavEncoding): void {
  const fadeOutSeconds = channels[0].length / SAMPLE_RATE / 10;
  const faded = shapeImpulse({ channels, sampleRate: SAMPLE_RATE }, { fadeOutSeconds });
  writeFileSync(new URL(`../public/${path}.wav`, import.meta.url), encodeWav(faded, { encoding }));
}

const SPACES: Record<string, Space> = {
  room: {
    seconds: 0.5,
    rt60Seconds: [0.5, 0.45, 0.3],
    gapSeconds: 0.003,
    buildSeconds: 0.012,
    direct: 0.9,
    reflection: 0.9,
  },
  hall: {
    seconds: 2.4,
    rt60Seconds: [2.8, 2.4, 1.2],
    gapSeconds: 0.024,
    buildSeconds: 0.05,
    direct: 0.6,
    reflection: 0.4,
  },
  plate: { seconds: 1.5, rt60Seconds: [0.9, 1.6, 1.7], gapSeconds: 0, buildSeconds: 0.002, direct: 0, reflection: 0 },
};
for (const [index, [name, shape]] of Object.entries(SPACES).entries()) {
  write(`presets/${name}`, space(shape, 100 * (index + 1)), 's16');
}

const CABINET: Section[] = [
  ['high', 85, 1.4],
  ['peak', 500, 1, -7],
  ['peak', 1400, 5, -6],
  ['peak', 2500, 2, 6],
  ['peak', 3800, 5, 5],
  ['low', 4800, 0.9],
  ['low', 5200, 0.7],
];
const TELEPHONE: Section[] = [
  ['high', 400, 0.55],
  ['high', 400, 1.3],
  ['peak', 1700, 1.5, 7],
  ['low', 3200, 0.55],
  ['low', 3200, 1.3],
];
write('presets/cabinet', device(2048, ...CABINET), 'f32');
write('presets/telephone', device(512, ...TELEPHONE), 'f32');
write('presets/low-pass', device(256, ['low', 1200, 0.541], ['low', 1200, 1.307]), 'f32');
write('sounds/dry', dryPhrase(), 's16');
