import { asPart, type Steps } from '../common/steps.js';
import { frameOffset, GROUP_FLOATS, passCount, peakOf, TILE_BINS } from '../kernels/geometry.js';
import type { Allocation } from '../kernels/heap.js';
import { writeTwiddles } from '../kernels/twiddles.js';
import type { CompiledPlan } from '../plan/compile.js';
import { encodeProgram } from '../plan/encode.js';
import type { StageLayout } from '../plan/layout.js';
import { used } from '../plan/routes.js';

/** About how many floats are handled between pauses. */
const STEP_FLOATS = 2 ** 16;

/** The room that `writeConstants` needs: the constants, and one window after them to work in. */
export function preparationFloats({ layout }: CompiledPlan): number {
  return layout.constantFloats + layout.stages[layout.stages.length - 1].fftSize;
}

/** Writes an engine's constants to the start of `block`: its program, the routes' gains, the twiddles and the impulse's spectra. */
export function* writeConstants(
  design: CompiledPlan,
  channels: readonly Float32Array[],
  block: Allocation,
): Steps<void> {
  const { layout, routes } = design;
  const usedChannels = used(routes, 'channel');
  const program = encodeProgram(design);
  new Int32Array(block.floats.buffer, block.floats.byteOffset, program.length).set(program);

  // Each channel is brought to a peak near 1, so that scrubbing its spectra only drops what is far below hearing.
  const levels: number[] = [];
  for (const channel of usedChannels) {
    let peak = 0;
    for (const [from, to] of ranges(channels[channel].length, STEP_FLOATS)) {
      peak = Math.max(peak, peakOf(channels[channel].subarray(from, to)));
      yield 0;
    }
    levels[channel] = powerOfTwoBelow(peak);
  }
  block.floats.set(
    routes.map((route) => route.gain * levels[route.channel]),
    layout.gains,
  );

  let floatsDone = 0;
  const part = (steps: Steps<void>, floats: number): Steps<void> => {
    floatsDone += floats;
    return asPart(steps, (floatsDone - floats) / layout.constantFloats, floatsDone / layout.constantFloats);
  };
  for (const stage of layout.stages) {
    const bins = stage.fftSize / 2;
    const partitionTaps = design.plan.mode === 'single-fft' ? design.taps : stage.hop;
    yield* part(writeTwiddles(block, stage.twiddles, bins), stage.fftSize);
    for (const channel of usedChannels) {
      // The inverse transform's factor of `bins` is taken out here.
      const scale = 1 / (levels[channel] * bins);
      for (let partition = 0; partition < stage.partitions; partition++) {
        const first = stage.offset + partition * partitionTaps;
        const taps = channels[channel].subarray(first, first + partitionTaps);
        const place = placeOf(partition, stage, channel);
        yield* part(writeSpectrum(block, layout.constantFloats, stage, taps, scale, place), stage.fftSize);
      }
      for (const [from, to] of ranges(stage.fftSize * stage.partitions, STEP_FLOATS)) {
        block.kernels.sanitize(block.base + stage.spectra[channel] + from, to - from);
        yield floatsDone / layout.constantFloats;
      }
    }
  }
}

/** Where a spectrum's first group goes, and how far apart its groups lie. */
interface Place {
  target: number;
  stride: number;
}

/** The first partition's spectrum is in one piece, and the rest follow it as rows. */
function placeOf(partition: number, { spectra, fftSize, partitions }: StageLayout, channel: number): Place {
  return partition === 0
    ? { target: spectra[channel], stride: GROUP_FLOATS }
    : { target: spectra[channel] + fftSize + (partition - 1) * GROUP_FLOATS, stride: (partitions - 1) * GROUP_FLOATS };
}

function* writeSpectrum(
  block: Allocation,
  work: number,
  stage: StageLayout,
  taps: Float32Array,
  scale: number,
  { target, stride }: Place,
): Steps<void> {
  const { base, kernels } = block;
  const bins = stage.fftSize / 2;
  for (const [from, to] of ranges(stage.fftSize, STEP_FLOATS)) {
    block.floats.fill(0, work + from, work + to);
    yield 0;
  }
  for (const [from, to] of ranges(taps.length, STEP_FLOATS)) {
    packTaps(block.floats, work, bins, taps, scale, from, to);
    yield 0;
  }
  const steps = (passCount(bins) * bins) / TILE_BINS;
  for (const [from, to] of ranges(steps, STEP_FLOATS / 4)) {
    kernels.forward(base + work, bins, base + stage.twiddles, base + target, stride, from, to);
    yield to / steps;
  }
}

function packTaps(
  floats: Float32Array,
  work: number,
  bins: number,
  taps: Float32Array,
  scale: number,
  from: number,
  to: number,
): void {
  for (let tap = from; tap < to; tap++) floats[work + frameOffset(tap, bins)] = taps[tap] * scale;
}

/** A power of two near `peak`, by which scaling is exact. */
export function powerOfTwoBelow(peak: number): number {
  return peak === 0 ? 1 : 2 ** Math.max(-1000, Math.floor(Math.log2(peak) - 1e-9));
}

function* ranges(count: number, size: number): Generator<[number, number]> {
  for (let from = 0; from < count; from += size) yield [from, Math.min(count, from + size)];
}
