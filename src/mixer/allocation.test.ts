import { describe, expect, test } from 'vitest';
import { usualBytesAllocated } from '../../test/allocation.js';
import { makeMixer } from '../../test/engines.js';
import { noise } from '../../test/signals.js';

const Q = 128;
const QUANTA = 300;

/** The smallest object in every fifth quantum would pass this. */
const LIMIT_BYTES = 1000;

describe.each([
  ['simd', 'zero-latency', 0],
  ['simd', 'single-fft', 0],
  ['scalar', 'zero-latency', 0],
  ['simd', 'zero-latency', 1000],
])('process allocates nothing on %s kernels in %s, asked for a latency of %i', (backend, mode, latencyFrames) => {
  const impulse = [noise(3000, 1), noise(3000, 2)];
  const [inputs, outputs] = [0, 1].map(() => [noise(Q, 3), noise(Q, 4)]);
  const wet = Float32Array.of(0.3);

  test.each([
    ['in a steady mix', undefined, Float32Array.of(0.8)],
    ['through a ring-out, resets and bypass', 'ring-out', new Float32Array(Q).fill(0.5)],
    ['through a crossfade, resets and bypass', 'crossfade', new Float32Array(Q).fill(0.5)],
  ])('%s', (_, transition, dry) => {
    const mixer = makeMixer({ inputs: 2, outputs: 2, backend, mode, latencyFrames });
    mixer.load(impulse);
    let frame = 0;
    const change = () => {
      if (!transition) return;
      mixer.load(impulse, { transition, fadeFrames: 100 * Q }, frame);
      for (const quanta of [150, 250]) mixer.resetAt(frame + quanta * Q);
    };
    const render = () => {
      for (let quantum = 0; quantum < QUANTA; quantum++, frame += Q) {
        if (transition) mixer.setBypass(quantum % 100 > 80, 960);
        mixer.process(inputs, outputs, wet, dry, frame);
      }
    };
    expect(usualBytesAllocated(change, render)).toBeLessThan(LIMIT_BYTES);
  });

  test('through scheduled changes of both kinds and of several lengths', () => {
    const mixer = makeMixer({ inputs: 2, outputs: 2, backend, mode, latencyFrames });
    const impulses = [100, 300, 300, 700].map((taps) => mixer.transform([noise(taps, 1), noise(taps, 2)]));
    const dry = Float32Array.of(0.8);
    let frame = 0;
    const schedule = () => {
      for (let turn = 40; turn > 0; turn--) {
        const change = { transition: turn % 3 ? 'ring-out' : 'crossfade', fadeFrames: 2000, origin: 'scheduled' };
        impulses[turn % 4].load({ ...change, frame: frame + 5 * turn * Q }, frame);
      }
    };
    const render = () => {
      for (let quantum = 0; quantum < QUANTA; quantum++, frame += Q) mixer.process(inputs, outputs, wet, dry, frame);
    };
    // Some functions run once for each change, and so are compiled late. By the scalar case they have been.
    expect(usualBytesAllocated(schedule, render, backend === 'simd' ? 300 : 40)).toBeLessThan(LIMIT_BYTES);
  });
});

test('the measure sees one small object in every fifth quantum', () => {
  const kept = [];
  const leak = () => {
    for (let quantum = 0; quantum < QUANTA; quantum += 5) kept[0] = { quantum };
  };
  expect(usualBytesAllocated(() => {}, leak)).toBeGreaterThan(LIMIT_BYTES);
});
