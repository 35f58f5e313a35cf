// The costly part of a scene, done once and off the audio thread.
import { PHASES, type TableShape } from '../../worklet/scene/messages.js';
import { checkTapsFinite } from '../common/checks.js';
import type { Steps } from '../common/steps.js';
import type { Hrtf, Level } from '../common/types.js';
import { arrivalFrame, delayed } from '../dsp/delay.js';
import { onsetFrame } from '../dsp/taps.js';
import { triangulateSteps } from '../dsp/triangulate.js';
import { resampleSteps } from '../impulse/resample.js';
import { checkShortHrtf } from './checks.js';
import { setExcessSteps } from './level.js';

/**
 * Resampling rings before a peak, so a set that starts within this many frames gets a lead-in, which all its responses
 * share. The few that start first decide it, because asking all would take seconds.
 */
const EARLY_FRAMES = 8;
const JUDGED_RESPONSES = 16;

/** `rows` are in the order that {@link TableShape} gives. */
export function* responseTableSteps(
  hrtf: Hrtf,
  sampleRate: number,
  level: Level = 'none',
): Steps<{ shape: TableShape; rows: Float32Array[] }> {
  checkShortHrtf(hrtf, 'a scene');
  const responses = yield* atRateSteps(hrtf, sampleRate);
  const mesh = yield* triangulateSteps(hrtf.measurements);
  const excess = yield* setExcessSteps(hrtf, level);
  const frames = responses.reduce((longest, { length }) => Math.max(longest, length), 0);
  const arrivals = new Float32Array(responses.length);
  const rows: Float32Array[] = [];
  for (const [index, response] of responses.entries()) {
    arrivals[index] = arrivalFrame(response, sampleRate);
    const levelled = excess === 1 ? response : response.map((tap) => tap / excess);
    for (let phase = 0; phase < PHASES; phase++) rows.push(delayed(levelled, phase / PHASES, frames));
    yield;
  }
  return { shape: { mesh, arrivals, frames }, rows };
}

function* atRateSteps(hrtf: Hrtf, sampleRate: number): Steps<Float32Array[]> {
  const responses = hrtf.measurements.flatMap(({ channels }) => channels);
  yield* checkTapsFinite(responses);
  if (hrtf.sampleRate === sampleRate) return responses;
  const onsets: number[] = [];
  for (const taps of responses) {
    onsets.push(onsetFrame([taps]));
    yield;
  }
  const earliest = [...responses.keys()]
    .filter((index) => onsets[index] < EARLY_FRAMES)
    .sort((a, b) => onsets[a] - onsets[b])
    .slice(0, JUDGED_RESPONSES);
  const channels = [...earliest.map((index) => responses[index]), ...responses];
  const resampled = yield* resampleSteps({ channels, sampleRate: hrtf.sampleRate }, sampleRate, earliest.length);
  return resampled.channels.slice(earliest.length);
}
