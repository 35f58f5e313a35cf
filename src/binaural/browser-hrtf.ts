import { checkRange } from '../common/checks.js';
import { ConvolverError } from '../common/error.js';
import { peakOf } from '../common/samples.js';
import { inSlices } from '../common/steps.js';
import { runInTurns } from '../common/turns.js';
import type { Direction, Hrtf, Taps } from '../common/types.js';
import { unitVector } from '../common/vectors.js';

/** PannerNode's own grid: every 15 degrees, from 45 below the horizon to the top. */
const GRID: Direction[] = Array.from({ length: 9 * 24 + 1 }, (_, index) => ({
  azimuthDegrees: 15 * (index % 24),
  elevationDegrees: 15 * Math.floor(index / 24) - 45,
}));

/** The panner rounds its angles down, so it is asked for a little more than each. */
const NUDGE_DEGREES = 0.01;

/** The set starts and ends where all its responses are 60 dB below its peak. */
const QUIET = 1e-3;

const MIN_RATE = 8000;
const MAX_RATE = 192_000;

/** Firefox loads its set on another thread, and is silent until then. */
const ATTEMPTS = 5;

/**
 * The set inside this browser's PannerNode, without its lead-in. Nothing is downloaded.
 *
 * @example
 * const hrtf = await browserHrtf(context.sampleRate);
 */
export async function browserHrtf(sampleRate: number): Promise<Hrtf<Taps>> {
  checkRange('sampleRate', sampleRate, MIN_RATE, MAX_RATE);
  const stride = 1024 * Math.ceil(sampleRate / 48_000);
  for (let attempt = 0; attempt < ATTEMPTS && globalThis.OfflineAudioContext; attempt++) {
    const ears = await renderClicks(sampleRate, stride);
    const responses = GRID.map((_, index) => ears.map((ear) => ear.subarray(index * stride, (index + 1) * stride)));
    if (responses.some(([left]) => peakOf(left) === 0)) continue;
    const envelope = new Float32Array(stride);
    for (const taps of responses.flat()) {
      for (let frame = 0; frame < stride; frame++) envelope[frame] = Math.max(envelope[frame], Math.abs(taps[frame]));
    }
    const quiet = QUIET * peakOf(envelope);
    const from = envelope.findIndex((level) => level > quiet);
    const to = stride - envelope.reverse().findIndex((level) => level > quiet);
    const measurements = GRID.map((direction, index) => ({
      ...direction,
      channels: responses[index].map((taps) => taps.slice(from, to)),
    }));
    return { sampleRate, measurements };
  }
  throw new ConvolverError(
    'unsupported-format',
    'There is no HRTF PannerNode here to take a set from. Read a SOFA file with loadHrtf.',
  );
}

/** The set that is as loud as PannerNode in a context of any rate. That node's gain grows in proportion to the rate. */
export async function pannerSet(contextRate: number): Promise<Hrtf> {
  const hrtf = await browserHrtf(Math.max(MIN_RATE, Math.min(contextRate, MAX_RATE)));
  const gain = contextRate / hrtf.sampleRate;
  if (gain === 1) return hrtf;
  for (const each of hrtf.measurements) each.channels = each.channels.map((taps) => taps.map((tap) => gain * tap));
  return hrtf;
}

/** A click through one panner for each direction, `stride` frames apart. */
async function renderClicks(sampleRate: number, stride: number): Promise<Float32Array[]> {
  const context = new OfflineAudioContext(2, GRID.length * stride, sampleRate);
  const buffer = context.createBuffer(1, stride, sampleRate);
  buffer.getChannelData(0)[0] = 1;
  const addPanner = (index: number): void => {
    const { azimuthDegrees, elevationDegrees } = GRID[index];
    const [ahead, left, up] =
      elevationDegrees === 90
        ? [0, 0, 1]
        : unitVector({
            azimuthDegrees: azimuthDegrees + NUDGE_DEGREES,
            elevationDegrees: elevationDegrees + NUDGE_DEGREES,
          });
    const click = new AudioBufferSourceNode(context, { buffer });
    const place = { positionX: -left, positionY: up, positionZ: -ahead };
    click
      .connect(new PannerNode(context, { panningModel: 'HRTF', rolloffFactor: 0, ...place }))
      .connect(context.destination);
    // Just early, so that rounding cannot start it a frame late.
    click.start(Math.max(0, index * stride - 1e-6) / sampleRate);
  };
  await runInTurns(inSlices(GRID.length, addPanner, 1));
  const rendered = await context.startRendering();
  return [rendered.getChannelData(0), rendered.getChannelData(1)];
}
