import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { makeEngine, makeMixer, run } from '../../test/engines.js';
import { direct, directAt, errorDb, largestStep, noise, peak, sampledFrames, unitImpulse } from '../../test/signals.js';
import { CatchUpBudget } from '../changes/catch-up-budget.js';

const Q = 128;
const WET = Float32Array.of(1);
const DRY = Float32Array.of(0);

/** Renders x through a mono mixer that starts on `h`. `events` maps a frame to what happens just before it. */
function render(h, x, events, { wet = WET, dry = DRY, leadInFrames, ...options } = {}) {
  const Q = options.blockSize ?? 128;
  const mixer = makeMixer(options);
  mixer.load([h], { leadInFrames });
  const y = new Float32Array(x.length);
  for (let frame = 0; frame < x.length; frame += Q) {
    events[frame]?.(mixer, frame);
    mixer.process([x.subarray(frame, frame + Q)], [y.subarray(frame, frame + Q)], wet, dry, frame);
  }
  mixer.dispose();
  return y;
}

const changeTo = (h, change) => (mixer, frame) =>
  mixer.load([h], { transition: 'ring-out', fadeFrames: 480, ...change }, frame);

describe.each(['ring-out', 'crossfade'])('a %s', (transition) => {
  test.each(['zero-latency', 'single-fft'])('to the same impulse nulls against no change in %s', (mode) => {
    const [h, x] = [noise(3000, 1), noise(400 * Q, 2)];
    const options = { mode, dry: Float32Array.of(1) };
    const changed = render(h, x, { [150 * Q]: changeTo(h, { transition }) }, options);
    expect(errorDb(changed, render(h, x, {}, options))).toBeLessThan(-120);
  });

  test('does not fade before the first frame', () => {
    const y = render(Float32Array.of(1), new Float32Array(Q).fill(1), {
      0: changeTo(Float32Array.of(0.5), { transition }),
    });
    expect(errorDb(y, new Float32Array(Q).fill(0.5))).toBeLessThan(-120);
  });

  test.each([
    [100, 3000],
    [3000, 100],
  ])('from %i to %i taps in single-fft moves the dry delay too, with no click', (before, after) => {
    const mode = 'single-fft';
    const x = new Float32Array(500 * Q).map((_, frame) => Math.min(1, frame / 2000) * Math.sin(frame / 500));
    const events = { [200 * Q]: changeTo(unitImpulse(0, after, 0.5), { transition }) };
    const y = render(unitImpulse(0, before), x, events, { mode, dry: Float32Array.of(1), historyFrames: after });
    const { latencyFrames } = makeEngine([unitImpulse(0, after)], { mode });
    expect(largestStep(y)).toBeLessThan(0.012);
    expect(
      errorDb(
        y.subarray(-2000),
        x.subarray(-2000 - latencyFrames, -latencyFrames).map((sample) => 1.5 * sample),
      ),
    ).toBeLessThan(-120);
  });

  test('that keeps interrupting a long one keeps the level', () => {
    const h = unitImpulse(0, 3000, 0.5);
    const events = Object.fromEntries(
      Array.from({ length: 12 }, (_, turn) => [(10 + 30 * turn) * Q, changeTo(h, { transition, fadeFrames: 40_000 })]),
    );
    expect(
      errorDb(render(h, new Float32Array(500 * Q).fill(1), events), new Float32Array(500 * Q).fill(0.5)),
    ).toBeLessThan(-120);
  });

  test('that is due now still happens when one for later follows it', () => {
    const both = (mixer, frame) => {
      changeTo(unitImpulse(0, 1000, 0.5), { transition })(mixer, frame);
      changeTo(Float32Array.of(0.25), { transition, frame: 5000 })(mixer, frame);
    };
    const y = render(Float32Array.of(1), new Float32Array(60 * Q).fill(1), { [Q]: both });
    expect(errorDb([y[0], y[4000], y[7000]], [1, 0.5, 0.25])).toBeLessThan(-120);
  });
});

describe('a fourth ringing impulse', () => {
  const echo = (level) => unitImpulse(20_000, 20_001, level);
  /** The level at which a click comes back that is played at each of these quanta. The changes come at 20, 40 and 60. */
  function echoes(mode, quanta) {
    const { latencyFrames } = makeEngine([echo(1)], { mode });
    const x = new Float32Array(2 * latencyFrames + 400 * Q);
    for (const quantum of quanta) x[quantum * Q] = 1;
    const events = Object.fromEntries([1, 2, 3].map((turn) => [20 * turn * Q, changeTo(echo(turn + 1))]));
    const y = render(echo(1), x, events, { mode });
    return quanta.map((quantum) => Math.abs(Math.round(y[quantum * Q + 20_000 + latencyFrames])));
  }

  test('in zero-latency cuts no tail, and takes over the newest', () => {
    expect(echoes('zero-latency', [10, 30, 50, 70])).toEqual([1, 2, 4, 4]);
  });

  test('in single-fft is a crossfade, as every change is', () => {
    expect(echoes('single-fft', [10, 30, 50, 70])).toEqual([4, 4, 4, 4]);
  });
});

describe('in zero-latency', () => {
  /** Crossfades in no time at frame `at`. Checks both sides of the change, and returns how long it took to come. */
  function crossfadeDelay(before, after, at, options = {}) {
    const { blockSize = Q, inputs = 1, frames = 8192 } = options;
    const x = noise(at + blockSize * Math.ceil(frames / blockSize), 9);
    const mixer = makeMixer({ ...options, outputs: inputs });
    const late = mixer.load([before]).plan.latencyFrames;
    const y = new Float32Array(x.length);
    const outputs = Array.from({ length: inputs }, () => new Float32Array(blockSize));
    for (let frame = 0; frame < x.length; frame += blockSize) {
      if (frame === at)
        mixer.load(new Array(inputs ** 2).fill(after.map((tap) => tap / inputs)), { transition: 'crossfade' }, at);
      mixer.process(new Array(inputs).fill(x.subarray(frame, frame + blockSize)), outputs, WET, DRY, frame);
      y.set(outputs[0], frame);
    }
    mixer.dispose();
    let start = at;
    while (start < x.length && Math.abs(y[start] - directAt(x, before, start - late)) < 1e-5) start += blockSize;
    const picked = sampledFrames(x.length - at, 200).map((frame) => at + frame);
    const expected = picked.map((frame) => directAt(x, frame < start ? before : after, frame - late));
    expect(
      errorDb(
        picked.map((frame) => y[frame]),
        expected,
      ),
    ).toBeLessThan(-120);
    return start - at;
  }
  const room = (taps, seed) => noise(taps, seed, 1 / Math.sqrt(taps));

  test.each([
    [2048, 256],
    [48_000, 1200],
    [192_000, 4800],
    [480_000, 4800],
  ])('a true-stereo crossfade between impulses of %i taps starts within %i frames, exactly', (taps, limit) => {
    for (const blocksOver of [0, 255]) {
      const at = 32768 * Math.ceil(taps / 32768 + 1) + Q * blocksOver;
      expect(crossfadeDelay(room(taps, 1), room(taps, 2), at, { inputs: 2 })).toBeLessThanOrEqual(limit);
    }
  });

  test('a crossfade is exact between any lengths, at any time and in blocks of any size', () => {
    const taps = fc.integer({ min: 0, max: 155 }).map((tenths) => Math.round(2 ** (tenths / 10)));
    const blocks = fc.constantFrom(128, 128, 32, 96, 300, 441, 17, 1024);
    const backends = fc.constantFrom('simd', 'scalar');
    const property = fc.property(
      taps,
      taps,
      fc.integer({ min: 1, max: 70_000 }),
      blocks,
      backends,
      (from, to, at, blockSize, backend) => {
        const options = { blockSize, backend, historyFrames: to };
        expect(crossfadeDelay(room(from, 1), room(to, 2), blockSize * Math.ceil(at / blockSize), options)).toBeLessThan(
          2500,
        );
      },
    );
    fc.assert(property, { seed: 3, numRuns: 120 });
  });

  test('a longer impulse is exact at once where the history holds all the input that there has been', () => {
    expect(crossfadeDelay(room(20_000, 1), room(50_000, 2), 100 * Q)).toBeLessThan(1200);
  });

  /** The output for DC through a change every six blocks, to one tap of a rising level. */
  function stream(first, tapAt, change, options) {
    const events = Object.fromEntries(
      Array.from({ length: 60 }, (_, turn) => [
        (60 + 6 * turn) * Q,
        changeTo(unitImpulse(tapAt(turn), undefined, 2 + turn), { fadeFrames: 1440, ...change }),
      ]),
    );
    return render(first, new Float32Array(700 * Q).fill(1), events, options);
  }

  test.each(['crossfade', 'ring-out'])(
    'a stream of changes by %s is followed, and ends on the newest',
    (transition) => {
      const y = stream(unitImpulse(2000), () => 2000, { transition });
      for (let turn = 10; turn < 60; turn++) expect(y[(60 + 6 * turn) * Q]).toBeGreaterThan(turn - 6);
      expect(y.at(-1)).toBeCloseTo(61, 4);
      expect(largestStep(y.subarray(3000))).toBeLessThan(0.02);
    },
  );

  test('changes of no greater length do not restart the wait for history', () => {
    const y = stream(unitImpulse(0), () => 6000, { transition: 'crossfade' });
    expect(y[60 * Q + 5000]).toBeCloseTo(1, 5);
    expect(y[60 * Q + 6000 + 1500]).toBeGreaterThan(7);
  });

  test('a stream of ever longer impulses is heard before it ends', () => {
    const y = stream(unitImpulse(0), (turn) => 2000 + 1000 * turn, { transition: 'crossfade' });
    expect(y[200 * Q]).toBeGreaterThan(5);
  });

  test.each(['crossfade', 'ring-out'])(
    'the same long impulse, set 30 times a second by %s, changes nothing',
    (transition) => {
      const [h, x] = [room(48_000, 1), noise(1000 * Q, 2)];
      const events = Object.fromEntries(
        Array.from({ length: 70 }, (_, turn) => [(10 + 12 * turn) * Q, changeTo(h, { transition, fadeFrames: 1440 })]),
      );
      const dry = Float32Array.of(0.1);
      expect(errorDb(render(h, x, events, { dry }), render(h, x, {}, { dry }))).toBeLessThan(-120);
    },
  );

  test('a long impulse that takes over a short third voice gets all of its input', () => {
    const [long, short, last] = [room(30_000, 1), room(10, 2), room(25_000, 3)];
    const x = noise(300 * Q, 4);
    const y = render(long, x, {
      [10 * Q]: changeTo(long, { fadeFrames: 0 }),
      [20 * Q]: changeTo(short, { fadeFrames: 0 }),
      [150 * Q]: changeTo(last, { fadeFrames: 0 }),
    });
    const paths = [
      { x: x.subarray(0, 20 * Q), h: long },
      { x: x.slice().fill(0, 0, 20 * Q), h: last },
    ];
    const picked = sampledFrames(140 * Q, 100).map((frame) => 160 * Q + frame);
    const expected = picked.map((frame) => paths.reduce((sum, { x, h }) => sum + directAt(x, h, frame), 0));
    expect(
      errorDb(
        picked.map((frame) => y[frame]),
        expected,
      ),
    ).toBeLessThan(-120);
  });

  test('mixers that change together take turns, the oldest change first', () => {
    const budget = new CatchUpBudget();
    const mixers = Array.from({ length: 6 }, () => makeMixer({ budget }));
    const [input, output] = [[new Float32Array(Q).fill(1)], [new Float32Array(Q)]];
    const starts = [];
    for (let block = 0; block < 900; block++) {
      if (block === 0) for (const mixer of mixers) mixer.load([unitImpulse(0, 96_000).fill(1e-12, 1)]);
      if (block === 800)
        for (const mixer of mixers.toReversed())
          mixer.load([unitImpulse(0, 96_000, 2).fill(1e-12, 1)], { transition: 'crossfade' }, block * Q);
      for (const [index, mixer] of mixers.entries()) {
        mixer.process(input, output, WET, DRY, block * Q);
        if (output[0][0] > 1.5) starts[index] ??= block;
      }
    }
    expect(new Set(starts).size).toBe(6);
    expect(starts).toEqual(starts.toSorted((a, b) => b - a));
  });
});

test.each(
  ['zero-latency', 'single-fft'].flatMap((mode) => ['ring-out', 'crossfade'].map((transition) => [mode, transition])),
)('in %s the dry signal follows the lead-in through a %s, with no click', (mode, transition) => {
  const x = new Float32Array(100 * Q).map((_, frame) => Math.sin(frame / 20));
  const events = { [40 * Q]: changeTo(unitImpulse(60, 100, 0), { transition, leadInFrames: 60 }) };
  const y = render(unitImpulse(5, 100, 0), x, events, { mode, dry: Float32Array.of(1), leadInFrames: 5 });
  const late = makeEngine([unitImpulse(0, 100)], { mode }).latencyFrames;
  expect(errorDb(y.subarray(late + 5, 40 * Q), x.subarray(0, 40 * Q - late - 5))).toBeLessThan(-120);
  expect(errorDb(y.subarray(-2000), x.subarray(-2060 - late, -60 - late))).toBeLessThan(-120);
  expect(largestStep(y)).toBeLessThan(0.055);
});

test.each([false, true])(
  'a reset amid a sound clicks neither then nor when the sound comes back (with a change: %s)',
  (changes) => {
    const x = new Float32Array(40 * Q).map((_, frame) => Math.min(1, frame / 500));
    const y = render(unitImpulse(1000), x, {
      [20 * Q]: (mixer, frame) => {
        mixer.resetAt(0);
        if (changes) changeTo(unitImpulse(1000))(mixer, frame);
      },
    });
    expect(peak(y.subarray(21 * Q, 20 * Q + 1000))).toBeLessThan(1e-6);
    expect(largestStep(y)).toBeLessThan(1.01 / Q);
  },
);

test.each([3, 128, 300])('a few taps summed directly are exact in blocks of %i frames', (blockSize) => {
  const [x, h] = [noise(1000, 1), noise(8, 2)];
  const sparseTaps = Array.from(h, (gain, delayFrames) => ({ input: 0, output: 0, delayFrames, gain }));
  const mixer = makeMixer({ blockSize, sparseTaps });
  const [y] = run({ process: (inputs, outputs) => mixer.process(inputs, outputs, WET, DRY, 0) }, [x], {
    frames: 1007,
    blockSize,
  });
  expect(errorDb(y, direct(x, h))).toBeLessThan(-130);
});
