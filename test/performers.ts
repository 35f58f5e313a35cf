// What people play into a microphone, for the guard's tests. Each sound peaks at 1.
import { convolve } from '../src/core.js';
import { loadImpulse, resampleImpulse } from '../src/impulse.js';
import { corpusPath } from './corpus.js';
import { noise, peak, seededRandom } from './signals.js';

const loaded = new Map<string, Promise<Float32Array>>();

/** A file's first channel. */
export function loadAt(path: string, rate: number): Promise<Float32Array> {
  const key = `${rate} ${path}`;
  const read = async () => (await resampleImpulse(await loadImpulse(path), rate)).channels[0];
  if (!loaded.has(key)) loaded.set(key, read());
  return loaded.get(key);
}

export function scaled(sound: Float32Array, peakDb: number): Float32Array {
  const gain = 10 ** (peakDb / 20) / peak(sound);
  return sound.map((sample) => gain * sample);
}

export function looped(sound: Float32Array, frames: number): Float32Array {
  return new Float32Array(frames).map((_, frame) => sound[frame % sound.length]);
}

interface Instrument {
  /** In semitones above a root. */
  chord: number[];
  /** The amplitude of a harmonic. */
  timbre(harmonic: number, hertz: number): number;
  vibratoCents: number;
}

/** Twenty seconds of held notes, of half a second to six, some of them tied. */
function heldNotes({ chord, timbre, vibratoCents }: Instrument, rate: number, seed: number): Float32Array {
  const random = seededRandom(seed);
  const sound = new Float32Array(20 * rate);
  for (let start = 0; start < sound.length; ) {
    const note = sound.subarray(start, start + Math.round(0.5 * 12 ** random() * rate));
    const root = 130 * 2 ** (Math.floor(28 * random()) / 12);
    const vibratoStep = (2 * Math.PI * (5 + 1.5 * random())) / rate;
    for (const hertz of chord.map((semitones) => root * 2 ** (semitones / 12))) {
      const count = Math.min(16, Math.floor((0.42 * rate) / hertz));
      const cycle = new Float32Array(4097);
      for (let harmonic = 1; harmonic <= count; harmonic++) {
        const [size, phase] = [timbre(harmonic, harmonic * hertz), 2 * Math.PI * random()];
        for (let at = 0; at <= 4096; at++) cycle[at] += size * Math.sin((Math.PI * harmonic * at) / 2048 + phase);
      }
      const size = 1 / peak(cycle);
      for (let frame = 0, at = 0; frame < note.length; frame++) {
        const level = Math.min(1, frame / (0.04 * rate), (note.length - frame) / (0.06 * rate));
        const whole = Math.floor(at);
        note[frame] += size * level * (cycle[whole] + (at - whole) * (cycle[whole + 1] - cycle[whole]));
        at = (at + ((4096 * hertz) / rate) * (1 + (vibratoCents / 1731) * Math.sin(vibratoStep * frame))) % 4096;
      }
    }
    start += note.length + Math.round(random() < 0.5 ? -0.05 * rate : 0.4 * random() * rate);
    if (start > sound.length - rate / 4) break;
  }
  return sound;
}

const vowel = (harmonic: number, hertz: number) =>
  [700, 1150, 2800].reduce((sum, formant) => sum + 1 / Math.hypot(1, (hertz - formant) / 100), 0.2) / harmonic;

type Performer = (rate: number, seed: number) => Float32Array | Promise<Float32Array>;

/** These need no corpus. */
export const SYNTHETIC: Record<string, Performer> = {
  singer: (rate, seed) => {
    const breath = noise(20 * rate, seed, 0.003);
    const voice = heldNotes({ chord: [0], timbre: vowel, vibratoCents: 60 }, rate, seed);
    return voice.map((sample, frame) => sample + breath[frame]);
  },
  organ: (rate, seed) =>
    heldNotes({ chord: [-12, 0, 4, 7], timbre: (harmonic) => harmonic ** -1.5, vibratoCents: 0 }, rate, seed),
  'pure notes': (rate, seed) =>
    heldNotes({ chord: [0], timbre: (harmonic) => Number(harmonic === 1), vibratoCents: 0 }, rate, seed),
  'loud mix': async (rate, seed) => {
    const parts = [
      await loadAt('public/sounds/dry.wav', rate),
      SYNTHETIC.organ(rate, seed),
      SYNTHETIC.singer(rate, seed + 1),
    ];
    const [band, organ, singer] = parts.map((part) => looped(scaled(part, 0), 20 * rate));
    return band.map((sample, frame) => Math.tanh(3 * sample + organ[frame] + singer[frame]));
  },
};

export const PERFORMERS: Record<string, Performer> = {
  speech: (rate) => loadAt(corpusPath('dry/speech.wav'), rate),
  guitar: (rate) => loadAt(corpusPath('dry/guitar.wav'), rate),
  'distorted guitar': async (rate) => {
    const driven = scaled(await PERFORMERS.guitar(rate, 0), 26).map(Math.tanh);
    return convolve(driven, await loadAt(corpusPath('ir/cab-80s-uk-002.wav'), rate));
  },
  ...SYNTHETIC,
};
