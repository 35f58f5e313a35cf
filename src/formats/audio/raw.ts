// Samples with no header. The wrong format can give taps hundreds of dB too loud, so the result is checked.
import { ConvolverError } from '../../common/error.js';
import { wordsOf } from '../../common/samples.js';
import { inSlices, type Steps } from '../../common/steps.js';
import type { Decoded, Limits } from '../decoded.js';
import { bytesPerSample, decodeFrames, pcmSteps, RAW_FORMATS, type RawFormat } from './pcm.js';

/** Floats may be at the scale of 32-bit integers, but no larger, and no filter is quieter than this. */
const LARGEST_TAP = 2 ** 32;
const MIN_PEAK = 1e-15;

/** Misread integers are loud noise. It takes this many to tell them from a filter. */
const NOISE_RMS = 0.2;
const TELLING_FRAMES = 64;

/** The other formats are judged by the start of the file. */
const JUDGED_FRAMES = 2 ** 16;

interface Level {
  peak: number;
  energy: number;
  frames: number;
}

function addLevel(level: Level, taps: Float32Array): Level {
  for (let frame = 0; frame < taps.length; frame++) {
    level.peak = Math.max(level.peak, Math.abs(taps[frame]));
    level.energy += taps[frame] ** 2;
  }
  level.frames += taps.length;
  return level;
}

const isInRange = ({ peak }: Level): boolean => peak === 0 || (peak >= MIN_PEAK && peak <= LARGEST_TAP);

const isNoise = (format: RawFormat, { energy, frames }: Level): boolean =>
  format[0] === 's' && frames >= TELLING_FRAMES && energy > NOISE_RMS ** 2 * frames;

/** Float64 values of few digits, read as float32, are zeros in turn with values of about 0.5 to 2. */
function isHalvedDoubles(taps: Float32Array): boolean {
  const start = taps.subarray(0, JUDGED_FRAMES);
  const fits = (tap: number, at: number): boolean =>
    tap === 0 || (at % 2 === 1 && Math.abs(tap) > 0.25 && Math.abs(tap) < 2.2);
  return start.every(fits) && new Set(start).size > 8;
}

/**
 * Float32 taps, read as float64, come out far too quiet. The low words of real doubles are random bits, or all but three
 * bits are zero, so they are not for long taps of a usual size.
 */
function isPairedFloats(bytes: Uint8Array, { peak }: Level): boolean {
  const taps = new Float32Array(Math.min(JUDGED_FRAMES, bytes.length / 4));
  decodeFrames(bytes, 'f32le', [taps], taps.length);
  const lows = taps.filter((_, at) => at % 2 === 0);
  const detailed = wordsOf(lows, lows.length).filter((word, at) => word << 3 !== 0 && Math.abs(lows[at]) > 1e-9).length;
  return lows.every((tap) => Math.abs(tap) < 1e3) && detailed >= (peak < 1e-3 ? 1 : 12);
}

/** The formats in which the bytes look like a filter, with the highest tap of each. */
function plausibleReadings(bytes: Uint8Array): { format: RawFormat; peak: number }[] {
  return RAW_FORMATS.filter((format) => bytes.length % bytesPerSample(format) === 0).flatMap((format) => {
    const taps = new Float32Array(Math.min(JUDGED_FRAMES, bytes.length / bytesPerSample(format)));
    decodeFrames(bytes, format, [taps], taps.length);
    const level = addLevel({ peak: 0, energy: 0, frames: 0 }, taps);
    return level.peak > 0 && isInRange(level) && !isNoise(format, level) ? { format, peak: level.peak } : [];
  });
}

export function* rawSteps(bytes: Uint8Array, format: RawFormat | undefined, limits: Limits): Steps<Decoded> {
  if (!format) {
    throw new ConvolverError(
      'needs-format',
      'The file has no known header. If it holds raw samples, give their format ' +
        "('f32le', 'f64le', 's16le', 's24le' or 's32le') and their sample rate (assumeSampleRate).",
    );
  }
  const frames = bytes.length / bytesPerSample(format);
  if (!Number.isInteger(frames)) {
    throw new ConvolverError(
      'damaged-file',
      `The file's ${bytes.length} bytes are not a whole number of ${format} samples. Check format, or export it again.`,
    );
  }
  const decoded = yield* pcmSteps(bytes, { channels: 1, frames, dataOffset: 0, encoding: format }, limits);
  const level = { peak: 0, energy: 0, frames: 0 };
  yield* inSlices(frames, (from, to) => addLevel(level, decoded.channels[0].subarray(from, to)));
  const isPaired = format === 'f64le' && isPairedFloats(bytes, level);
  if (isInRange(level) && !isPaired && !isNoise(format, level) && !isHalvedDoubles(decoded.channels[0])) return decoded;

  // Loud noise can be a true signal, so it stands unless another format gives taps of a usual size.
  const others = plausibleReadings(bytes).filter((reading) => reading.format !== format);
  if (isInRange(level) && !isPaired && !others.some(({ peak }) => peak > 1e-4 && peak < 1e3)) return decoded;
  const size = Number.isFinite(level.peak)
    ? `peak at ${Math.round(20 * Math.log10(level.peak))} dB`
    : 'are not all finite';
  const advice =
    others.length > 0
      ? `They are plausible as ${others.map((reading) => reading.format).join(' or ')}: try that format`
      : 'No raw format gives plausible taps, so the file may have a header of a kind that is not read. Export it as WAV';
  throw new ConvolverError(
    'needs-format',
    `Read as ${format}, the samples ${isPaired ? 'are pairs of float32' : isInRange(level) ? 'are loud noise' : size}, and cannot be a filter. ${advice}.`,
  );
}
