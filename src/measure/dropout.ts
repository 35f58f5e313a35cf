// Tells a speaker or a microphone that stopped or started during the sweep from one that has a steep filter.

import { type BandPowers, bandPowersOf } from '../dsp/smoothing.js';
import { padded } from '../dsp/taps.js';
import { fadeIn, fadeOut } from '../dsp/windows.js';

/**
 * Two bands of this width are compared, this far to either side of a frequency. The narrow ones find a short gap, but need more
 * cycles in a window to be told apart. Their part of a click comes so near the arrival that the window's fade takes most of it.
 */
const WIDE = { octaves: 1 / 4, ratio: 1.2, minCycles: 10, minClickShare: 0.5 };
const NARROW = { octaves: 1 / 16, ratio: 1.05, minCycles: 25, minClickShare: 0.02 };

type Search = { arrival: number; windowFrames: number; bandHz: number[] };

/** Ratios of power: of the two bands, of the click and the noise, and of the louder band and the click. */
const MIN_STEP = 20;
const MIN_CLICK_TO_NOISE = 10;
const MAX_SOUND_TO_CLICK = 1e5;

/** A step is of no account in a band that is 30 dB below the loudest. */
const MIN_SHARE = 1e-3;

/**
 * The frequency at which the sound went or came, if it did. Either leaves a step in the response, as a filter may. But it
 * also clicks, and the higher part of that click comes out before the `arrival`, where no filter can put anything.
 * `windowFrames` before the arrival must be free of distortion, and the sweep must cover `bandHz`.
 */
export function findDropout(response: Float32Array, sampleRate: number, search: Search): number | undefined {
  const { arrival, windowFrames } = search;
  if (arrival < 2 * windowFrames) return undefined;
  const powersIn = (from: number, to: number): BandPowers => {
    const frames = (to - from) * windowFrames;
    const taps = padded(response.subarray(arrival + from * windowFrames), frames);
    fadeIn(taps.subarray(0, frames >> 1));
    fadeOut(taps.subarray(frames >> 1));
    return bandPowersOf(taps, sampleRate);
  };
  const windows = { noise: powersIn(-2, -1), click: powersIn(-1, 0), sound: powersIn(-1, 1) };
  return findStep(windows, sampleRate, search, WIDE) ?? findStep(windows, sampleRate, search, NARROW);
}

function findStep(
  windows: Record<'noise' | 'click' | 'sound', BandPowers>,
  sampleRate: number,
  { windowFrames, bandHz }: Search,
  bands: typeof WIDE,
): number | undefined {
  const lowestHz = Math.max(1.5 * bandHz[0], (bands.minCycles * sampleRate) / windowFrames);
  const length = Math.max(0, Math.floor(24 * Math.log2(bandHz[1] / 1.35 / lowestHz)));
  const edgesHz = Array.from({ length }, (_, step) => lowestHz * 2 ** (step / 24));
  const [belowHz, aboveHz] = [1 / bands.ratio, bands.ratio].map((ratio) => edgesHz.map((hertz) => ratio * hertz));
  const below = windows.sound(belowHz, bands.octaves);
  const [above, noise, click] = [windows.sound, windows.noise, windows.click].map((powers) =>
    powers(aboveHz, bands.octaves),
  );
  const loudest = Math.max(...below, ...above);

  return edgesHz.find((_, edge) => {
    const [quiet, loud] = [below[edge], above[edge]].sort((a, b) => a - b);
    const isStep = loud > MIN_STEP * quiet && loud > MIN_SHARE * loudest;
    return (
      isStep &&
      click[edge] > Math.max(bands.minClickShare * quiet, MIN_CLICK_TO_NOISE * noise[edge], loud / MAX_SOUND_TO_CLICK)
    );
  });
}
