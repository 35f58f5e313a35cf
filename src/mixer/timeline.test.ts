// Any run of calls, against test/timeline-model.ts. e2e/checks/timeline.ts does the same with the node.
import { describe, expect, test } from 'vitest';
import { makeMixer } from '../../test/engines.js';
import { noise, unitImpulse } from '../../test/signals.js';
import {
  EVERY_KIND,
  firstFlaw,
  LONGEST_TAPS,
  modelErrorDb,
  randomCalls,
  randomInput,
  randomRoom,
  randomUnitImpulse,
  STORY_FRAMES,
} from '../../test/stories.js';
import { BYPASS_FRAMES, modelOutput } from '../../test/timeline-model.js';
import { Convolver, planConvolution } from '../core.js';
import { Heap } from '../memory/heap.js';
import { simdBinary } from '../memory/simd-heap.js';

const seeds = (count) => Array.from({ length: count }, (_, seed) => seed);
const dc = (frames) => new Float32Array(frames).fill(1);
/** A change with a time may go back to the silence before the start or a reset, by as much as the longest latency. */
const latencyIn = (mode, blockSize) => (taps) =>
  planConvolution(Math.max(taps, LONGEST_TAPS), { mode, blockSize }).latencyFrames;

function throughMixer(first, x, calls, { wet = 1, dry = 0, ...options } = {}) {
  const { blockSize = 128 } = options;
  const mixer = makeMixer(options);
  mixer.load([first]);
  const y = new Float32Array(x.length);
  const scheduled = [];
  for (let now = 0; now + blockSize <= x.length; now += blockSize) {
    for (const [index, { at, kind, h, when, bypass, ...change }] of calls.entries()) {
      if (at <= now - blockSize || at > now) continue;
      const order = 1 + index;
      if (kind === 'set') mixer.load([h], { ...change, order, ...(when !== undefined && { frame: when }) }, now);
      if (kind === 'schedule') mixer.load([h], { ...change, order, frame: when, origin: 'scheduled' }, now);
      if (kind === 'schedule') scheduled.push({ order, when });
      if (kind === 'cancel')
        mixer.cancel(
          scheduled.flatMap((old) => (old.when >= when ? [old.order] : [])),
          now,
        );
      if (kind === 'reset') mixer.resetAt(when);
      if (kind === 'bypass') mixer.setBypass(bypass, BYPASS_FRAMES);
    }
    const block = (samples) => [samples.subarray(now, now + blockSize)];
    mixer.process(block(x), block(y), Float32Array.of(wet), Float32Array.of(dry), now);
  }
  mixer.dispose();
  return y.subarray(0, x.length - (x.length % blockSize));
}

function throughConvolver(first, x, calls, options = {}) {
  const convolver = new Convolver({ channels: [first], ...options });
  const y = new Float32Array(x.length);
  for (let now = 0; now < x.length; now += 128) {
    for (const { kind, h, transition, fadeFrames } of calls.filter(({ at }) => at === now)) {
      if (kind === 'set') convolver.setImpulse([h], { transition, fadeFrames });
      else convolver.reset();
    }
    convolver.process([x.subarray(now, now + 128)], [y.subarray(now, now + 128)]);
  }
  convolver.dispose();
  return y;
}

const MIXER = { kinds: EVERY_KIND, hasClock: true, canPause: true };
const CONVOLVER = { kinds: ['set', 'set', 'set', 'set', 'set', 'reset'], hasClock: false, canPause: true };

describe('in zero-latency', () => {
  test.each(seeds(40))('any run of calls, with silence and bad samples, follows the model (seed %i)', (seed) => {
    const [first, calls, { clean, dirty }] = [
      noise(900, seed, 0.05),
      randomCalls(seed, MIXER, randomRoom),
      randomInput(seed),
    ];
    const gains = seed % 2 ? { wet: 0.75, dry: 0.5 } : {};
    const y = throughMixer(first, dirty, calls, { ...gains, historyFrames: LONGEST_TAPS });
    expect(modelErrorDb(y, modelOutput(first, clean, calls, { ...gains, stride: 7 }))).toBeLessThan(-120);
  });

  test.each(seeds(10))('so does any run of changes to a Convolver (seed %i)', (seed) => {
    const [first, { clean, dirty }] = [noise(900, seed, 0.05), randomInput(seed)];
    const calls = randomCalls(seed, { ...CONVOLVER, kinds: ['set'] }, randomRoom);
    const y = throughConvolver(first, dirty, calls, { historyFrames: LONGEST_TAPS });
    expect(modelErrorDb(y, modelOutput(first, clean, calls, { stride: 7 }))).toBeLessThan(-120);
  });

  test('a thousand waiting changes take a few slots, and all of it is given back', () => {
    const heap = new Heap(simdBinary());
    const { base } = heap.allocate(1);
    const mixer = makeMixer({ heap });
    const { plan } = mixer.load([noise(48_000, 1)]);
    const hall = mixer.transform([noise(48_000, 2)]);
    for (const turn of seeds(1000)) {
      hall.load({ transition: turn % 2 ? 'ring-out' : 'crossfade', origin: 'scheduled', frame: 4800 * turn }, 0);
    }
    expect(heap.bytes).toBeLessThan(20 * plan.bytes);
    hall.release();
    mixer.dispose();
    expect(heap.allocate(heap.bytes / 4).base).toBe(base + 32);
  });
});

describe('with a latency', () => {
  const latencyOf = (seed) => [1, 127, 1024, 1500, 4096, 8000][seed % 6];
  const longer = (x, frames) => Float32Array.from({ length: x.length + frames }, (_, frame) => x[frame] ?? 0);

  test.each(seeds(24))('any run of changes sounds as it does with none, that much later (seed %i)', (seed) => {
    const latencyFrames = latencyOf(seed);
    const calls = randomCalls(seed, { ...MIXER, kinds: ['set', 'schedule', 'schedule', 'cancel'] }, randomRoom);
    const [first, x] = [noise(900, seed, 0.05), longer(randomInput(seed).clean, 128 * 160)];
    const gains = seed % 4 ? { wet: 0.75, dry: 0.5 } : {};
    const y = throughMixer(first, x, calls, { ...gains, latencyFrames, historyFrames: LONGEST_TAPS });
    const expected = modelOutput(first, x.subarray(0, STORY_FRAMES), calls, { ...gains, stride: 7 });
    expect(y.subarray(0, latencyFrames).every((sample) => sample === 0)).toBe(true);
    expect(modelErrorDb(y.subarray(latencyFrames, latencyFrames + STORY_FRAMES), expected)).toBeLessThan(-120);
  });

  test.each(seeds(24))('DC through unit impulses stays 1 under any run of calls (seed %i)', (seed) => {
    const [first, latencyFrames, blockSize] = [
      unitImpulse(0, 500),
      latencyOf(seed),
      [128, 96, 1024, 128][(seed >> 1) & 3],
    ];
    const calls = randomCalls(seed, MIXER, randomUnitImpulse).filter(
      ({ kind }) => blockSize === 128 || kind !== 'reset',
    );
    const y = throughMixer(first, dc(3 * STORY_FRAMES), calls, { latencyFrames, blockSize });
    expect(firstFlaw(y, first, calls, () => latencyFrames)).toBe(-1);
  });

  test('a change every 2048 frames is on time at the longest latency', () => {
    const calls = seeds(60).map((turn) => ({
      at: 0,
      kind: 'schedule',
      h: noise(700, turn, 0.05),
      when: 2048 * (turn + 1),
      transition: turn < 40 || turn % 2 ? 'ring-out' : 'crossfade',
      fadeFrames: 300,
    }));
    const [first, x] = [noise(900, 1, 0.05), noise(2 ** 17, 2)];
    const y = throughMixer(first, longer(x, 65_536), calls, { latencyFrames: 65_536 });
    expect(modelErrorDb(y.subarray(65_536), modelOutput(first, x, calls, { stride: 23 }))).toBeLessThan(-120);
  });

  test.each(['ring-out', 'crossfade'])('a %s in every block never dips, and the last stands', (transition) => {
    const calls = seeds(900).map((turn) => ({
      at: 128 * turn,
      kind: 'set',
      h: unitImpulse(0, 5, turn < 899 ? 1 : 2),
      transition,
      fadeFrames: 50,
    }));
    const y = throughConvolver(unitImpulse(0), dc(128 * 2400), calls, { latencyFrames: 65_536 });
    expect(y.subarray(65_536).every((sample) => sample > 1 - 1e-5 && sample < 2 + 1e-5)).toBe(true);
    expect(y.at(-1)).toBeCloseTo(2, 5);
  });
});

describe.each(['zero-latency', 'single-fft'])('DC through unit impulses in %s', (mode) => {
  const first = unitImpulse(0, 500);

  test.each(seeds(40))('stays 1 under any run of calls, and the last change stands (seed %i)', (seed) => {
    const calls = randomCalls(seed, MIXER, randomUnitImpulse).filter(({ kind }) => seed % 2 || kind !== 'reset');
    expect(firstFlaw(throughMixer(first, dc(3 * STORY_FRAMES), calls, { mode }), first, calls, latencyIn(mode))).toBe(
      -1,
    );

    const levelled = calls.map((call, index) =>
      call.h ? { ...call, h: call.h.map((tap) => tap * (index + 2)) } : call,
    );
    levelled.push({ at: STORY_FRAMES, kind: 'bypass', bypass: false });
    const blockSize = [128, 96, 441, 1024][seed % 4];
    const settled = throughMixer(first, dc(4 * STORY_FRAMES), levelled, { mode }).at(-1);
    const expected = modelOutput(first, dc(2 * STORY_FRAMES), levelled, { stride: 2 * STORY_FRAMES - 1 }).at(-1);
    expect(settled).toBeCloseTo(expected, 3);
    const unreset = calls.filter(({ kind }) => kind !== 'reset');
    const y = throughMixer(first, dc(3 * STORY_FRAMES), unreset, { mode, blockSize });
    expect(firstFlaw(y, first, unreset, (taps) => latencyIn(mode, blockSize)(taps) + 1024)).toBe(-1);
  });

  test.each(seeds(20))('stays 1 in a Convolver, under any run of changes and resets (seed %i)', (seed) => {
    const calls = randomCalls(seed, CONVOLVER, randomUnitImpulse).filter(({ kind }) => seed % 2 || kind === 'set');
    expect(
      firstFlaw(throughConvolver(first, dc(3 * STORY_FRAMES), calls, { mode }), first, calls, latencyIn(mode)),
    ).toBe(-1);
  });

  test('stays 1 when the same one-second impulse is set three times, half a second apart', () => {
    const h = unitImpulse(0, 48_000);
    const calls = [0, 1, 2].map((turn) => ({ at: 128 * (2000 + 188 * turn), kind: 'set', h }));
    expect(firstFlaw(throughConvolver(h, dc(128 * 6500), calls, { mode }), h, calls, latencyIn(mode))).toBe(-1);
  });
});
