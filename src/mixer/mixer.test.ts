import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { makeEngine, makeMixer, run } from '../../test/engines.js';
import {
  direct,
  directAt,
  errorDb,
  largestStep,
  noise,
  peak,
  sampledFrames,
  seededRandom,
  unitImpulse,
} from '../../test/signals.js';
import { CatchUpBudget } from './catch-up-budget.js';

const Q = 128;
const WET = Float32Array.of(1);
const DRY = Float32Array.of(0);
const ramp = (frame, start, frames) => (frame < start ? 0 : Math.min(1, frames ? (frame - start) / frames : 1));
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

/** A seeded run of events, and what float64 arithmetic says that it gives. */
function randomStory(seed) {
  const random = seededRandom(seed);
  const upTo = (count) => Math.floor(random() * count);
  const impulse = () => noise(1 + upTo(random() < 0.3 ? 5 : 2200), upTo(1e6), 0.05);
  const frames = 420 * Q;
  const x = noise(frames, seed);
  const dirty = x.slice();
  const events = {};
  const first = impulse();
  // A layer is one impulse, and the gains before and after it at each frame. The layers of a voice share its input.
  const curve = (gain) => new Float64Array(frames).map((_, n) => gain(n));
  let layers = [{ h: first, voice: 0, before: curve(() => 1), after: curve(() => 1) }];
  let newest = 0;
  const fade = (part, g, faded = layers) => {
    for (const old of faded) old[part] = old[part].map((gain, n) => gain * (1 - g(n)));
  };
  const bypassed = new Float64Array(frames);

  for (let frame = Q * (1 + upTo(8)); frame < frames - 40 * Q; frame += Q * (1 + upTo(12))) {
    const at = frame;
    const kind = upTo(6);
    if (kind < 2) {
      const [h, fadeFrames, transition] = [impulse(), upTo(900), kind ? 'crossfade' : 'ring-out'];
      const startFrame = random() < 0.5 ? -1 : at + upTo(2500);
      const start = Q * Math.ceil(Math.max(startFrame, at) / Q);
      const g = (n) => ramp(n, start, fadeFrames);
      events[at] = changeTo(h, { transition, fadeFrames, startFrame });
      if (kind) {
        const inVoice = layers.filter(({ voice }) => voice === newest);
        fade('after', g, inVoice);
        layers.push({ h, voice: newest, before: inVoice.at(-1).before, after: curve(g) });
      } else {
        fade('before', g);
        layers.push({ h, voice: ++newest, before: curve(g), after: curve(() => 1) });
      }
      // Far enough apart that no more than two voices sound when a ring-out comes.
      frame = start + 13 * Q;
    } else if (kind === 2) {
      events[at] = (mixer) => mixer.resetAt(at);
      const g = (n) => ramp(n, at, Q);
      const cutsSound = x.subarray(at - Q, at).some(Boolean);
      const fresh = layers
        .filter(({ before, after }) => before.some((gain, n) => n >= at && gain * after[n] > 0))
        .map((layer) => ({ ...layer, before: layer.before.map((gain, n) => gain * (cutsSound ? g(n) : n >= at)) }));
      fade('after', g);
      if (!cutsSound) fade('before', (n) => n >= at);
      layers = [...layers.map((layer) => ({ ...layer, voice: -1 })), ...fresh];
    } else if (kind === 3) {
      const from = bypassed[at];
      const to = bypassed[frames - 1] ? 0 : 1;
      events[at] = (mixer) => mixer.setBypass(to === 1, 960);
      for (let n = at; n < frames; n++) bypassed[n] = from + (to - from) * ramp(n, at, 960);
    } else if (kind === 4) {
      for (const samples of [x, dirty]) samples.fill(0, at + 1, at + 1 + 6000 * random());
      dirty.set(x.subarray(at), at);
    } else {
      x[at + 5] = 0;
      dirty[at + 5] = [Number.NaN, Infinity, -1e30][upTo(3)];
    }
  }

  const [wet, dry] = random() < 0.5 ? [1, 0] : [0.75, 0.5];
  const expected = Float64Array.from(x, (sample, n) => bypassed[n] * sample);
  for (const { h, before, after } of layers) {
    const input = before.map((gain, n) => gain * x[n]);
    const start = Math.max(0, input.findIndex(Boolean));
    const end = Math.min(after.findLastIndex(Boolean), input.findLastIndex(Boolean) + h.length) + 1;
    const filtered = direct(input.subarray(start), h, Math.max(0, end - start));
    for (let n = start; n < end; n++)
      expected[n] += (1 - bypassed[n]) * after[n] * (wet * filtered[n - start] + dry * input[n]);
  }
  return {
    first,
    dirty,
    events,
    expected,
    gains: { wet: Float32Array.of(wet), dry: new Float32Array(seed % 2 ? Q : 1).fill(dry), historyFrames: 2200 },
  };
}

test.each(Array.from({ length: 16 }, (_, seed) => seed))(
  'changes, resets, bypass, silence and bad samples follow the model (seed %i)',
  (seed) => {
    const { first, dirty, events, expected, gains } = randomStory(seed);
    expect(errorDb(render(first, dirty, events, gains), expected)).toBeLessThan(-120);
  },
);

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
    const y = render(unitImpulse(0, before), x, events, { mode, dry: Float32Array.of(1) });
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
      changeTo(Float32Array.of(0.25), { transition, startFrame: 5000 })(mixer, frame);
    };
    const y = render(Float32Array.of(1), new Float32Array(60 * Q).fill(1), { [Q]: both });
    expect(errorDb([y[0], y[4000], y[7000]], [1, 0.5, 0.25])).toBeLessThan(-120);
  });
});

test.each([
  ['zero-latency', 'cuts no tail, and takes over the newest', [1, 2, 4, 4]],
  ['single-fft', 'fades the oldest out', [0, 2, 3, 4]],
])('in %s, a fourth ringing impulse %s', (mode, _, echoes) => {
  const echo = (level) => unitImpulse(20_000, 20_001, level);
  const { latencyFrames } = makeEngine([echo(1)], { mode });
  const x = new Float32Array(1400 * Q);
  const events = {};
  for (const turn of [0, 1, 2, 3]) {
    x[(20 * turn + 10) * Q] = 1;
    if (turn > 0) events[20 * turn * Q] = changeTo(echo(turn + 1));
  }
  const y = render(echo(1), x, events, { mode });
  expect([0, 1, 2, 3].map((turn) => Math.abs(Math.round(y[(20 * turn + 10) * Q + 20_000 + latencyFrames])))).toEqual(
    echoes,
  );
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

  test('an impulse longer than the history waits only until the history covers it', () => {
    const delay = crossfadeDelay(room(20_000, 1), room(50_000, 2), 400 * Q, { frames: 40_000 });
    expect(delay).toBeGreaterThan(25_000);
    expect(delay).toBeLessThanOrEqual(30_000);
    // Here the history still holds all the input that there has been.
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
      if (block === 0) for (const mixer of mixers) mixer.load([unitImpulse(0, 96_000)]);
      if (block === 800)
        for (const mixer of mixers.toReversed())
          mixer.load([unitImpulse(0, 96_000, 2)], { transition: 'crossfade' }, block * Q);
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
