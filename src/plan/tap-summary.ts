// What the planner needs to know of an impulse's taps: where they are not zero, and how strong they are.

import { powerOfTwoBelow } from '../common/powers-of-two.js';
import { peakOf } from '../common/samples.js';
import { inSlices, mapSteps, type Steps } from '../common/steps.js';

/** Taps `from..to` of one channel. */
export interface Span {
  channel: number;
  from: number;
  to: number;
}

export interface TapSummary {
  /** The length as it was given, zeros and all. */
  taps: number;
  /** Every tap outside these is exactly zero, and the planner spends nothing on it. */
  spans: Span[];
  /** For each channel, a power of two near its peak. Its spectra are divided by that. */
  levels: number[];
  /** The latest of the channels' strongest taps. */
  peakFrame: number;
}

/** A channel that is weaker than this share of the strongest is ignored for `peakFrame`. */
const MIN_PEAK_SHARE = 0.01;

/** Shorter gaps are not looked for, as no partition would fit in one. */
const CELL_TAPS = 128;

/** The summary of an impulse whose taps are not known. */
export function denseSummary(taps: number, channelCount: number): TapSummary {
  const spans = Array.from({ length: channelCount }, (_, channel) => ({ channel, from: 0, to: taps }));
  return { taps, spans, levels: spans.map(() => 1), peakFrame: taps - 1 };
}

/** The taps must be finite. */
export function* summarizeTaps(channels: readonly Float32Array[]): Steps<TapSummary> {
  const spans = yield* mapSteps([...channels.keys()], (channel) => spansOf(channels[channel], channel));
  const peaks = yield* mapSteps(channels, strongestTapOf);
  const least = MIN_PEAK_SHARE * Math.max(...peaks.map(({ size }) => size));
  return {
    taps: Math.max(...channels.map(({ length }) => length)),
    spans: spans.flat(),
    levels: peaks.map(({ size }) => powerOfTwoBelow(size)),
    peakFrame: Math.max(...peaks.map(({ size, frame }) => (size >= least ? frame : 0))),
  };
}

function* strongestTapOf(taps: Float32Array): Steps<{ size: number; frame: number }> {
  let [size, frame] = [0, 0];
  yield* inSlices(taps.length, (from, to) => {
    const peak = peakOf(taps.subarray(from, to));
    if (peak > size) [size, frame] = [peak, from];
  });
  while (Math.abs(taps[frame]) < size) frame++;
  return { size, frame };
}

/** Partitions grow along an impulse, so a run of zeros splits two spans only if it is as long as all the taps before it. */
function* spansOf(taps: Float32Array, channel: number): Steps<Span[]> {
  const spans: Span[] = [];
  const scan = (start: number, end: number): void => {
    for (let cell = start; cell < end; cell += CELL_TAPS) {
      let from = cell;
      let to = Math.min(cell + CELL_TAPS, end);
      while (from < to && taps[from] === 0) from++;
      if (from === to) continue;
      while (taps[to - 1] === 0) to--;
      const last = spans[spans.length - 1];
      if (last && from - last.to < Math.max(CELL_TAPS, last.to - spans[0].from)) last.to = to;
      else spans.push({ channel, from, to });
    }
  };
  yield* inSlices(taps.length, scan, 2 ** 18);
  return spans;
}

/** The parts of the spans that lie in `from..to`. */
export function clip(spans: readonly Span[], from: number, to: number): Span[] {
  return spans
    .map((span) => ({ channel: span.channel, from: Math.max(span.from, from), to: Math.min(span.to, to) }))
    .filter((span) => span.from < span.to);
}

/** The first tap of some spans, and the one after their last. There must be a span. */
export function extent(spans: readonly Span[]): { from: number; to: number } {
  return spans.reduce((all, span) => ({ from: Math.min(all.from, span.from), to: Math.max(all.to, span.to) }), {
    from: Infinity,
    to: 0,
  });
}

export function channelsOf(spans: readonly Span[]): number[] {
  return [...new Set(spans.map(({ channel }) => channel))];
}
