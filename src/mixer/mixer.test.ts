import { describe, expect, test } from 'vitest';
import { heaps, makeEngine, run } from '../../test/engines.js';
import { direct, errorDb, largestStep, noise, peak, seededRandom, unitImpulse } from '../../test/signals.js';
import { DirectFilter } from './direct-filter.js';
import { Mixer } from './mixer.js';

const Q = 128;
const WET = Float32Array.of(1);
const DRY = Float32Array.of(0);
const FIRST = { transition: 'cut', fadeFrames: 0, startFrame: -1 };
const ramp = (frame, start, frames) => (frame < start ? 0 : Math.min(1, frames ? (frame - start) / frames : 1));
const makeMixer = (ports = 1, backend = 'simd') =>
  new Mixer({ inputs: ports, outputs: ports, blockFrames: Q, sampleRate: 48000 }, heaps[backend]);

/** Renders x through a mono mixer that starts on `h`. `events` maps a frame to what happens just before it. */
function render(h, x, events, { wet = WET, dry = DRY, ...options } = {}) {
  const mixer = makeMixer();
  mixer.change(makeEngine([h], options), FIRST, 0);
  const y = new Float32Array(x.length);
  for (let frame = 0; frame < x.length; frame += Q) {
    events[frame]?.(mixer, frame);
    mixer.process([x.subarray(frame, frame + Q)], [y.subarray(frame, frame + Q)], wet, dry, frame);
  }
  mixer.dispose();
  return y;
}

const changeTo = (h, change, options) => (mixer, frame) =>
  mixer.change(makeEngine([h], options), { transition: 'ring-out', fadeFrames: 480, startFrame: -1, ...change }, frame);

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
  // A layer is one impulse, and the gains before and after it at each frame.
  const layer = (h, before, after) => ({
    h,
    before: new Float64Array(frames).map((_, n) => before(n)),
    after: new Float64Array(frames).map((_, n) => after(n)),
  });
  const layers = [
    layer(
      first,
      () => 1,
      () => 1,
    ),
  ];
  const fadeAll = (part, g) => {
    for (const old of layers) old[part] = old[part].map((gain, n) => gain * (1 - g(n)));
  };
  const bypassed = new Float64Array(frames);

  for (let frame = Q * (1 + upTo(8)); frame < frames - 40 * Q; frame += Q * (1 + upTo(12))) {
    const at = frame;
    const kind = upTo(6);
    if (kind < 2) {
      const [h, fadeFrames, transition] = [impulse(), upTo(900), kind ? 'crossfade' : 'ring-out'];
      const startFrame = random() < 0.5 ? -1 : at + upTo(2500);
      const start = Q * Math.ceil(Math.max(startFrame, kind ? at + h.length - 1 : at) / Q);
      const g = (n) => ramp(n, start, fadeFrames);
      events[at] = changeTo(h, { transition, fadeFrames, startFrame });
      fadeAll(kind ? 'after' : 'before', g);
      layers.push(kind ? layer(h, () => 1, g) : layer(h, g, () => 1));
      frame = start + 9 * Q;
    } else if (kind === 2) {
      events[at] = (mixer) => mixer.resetAt(at);
      const g = (n) => ramp(n, at, Q);
      const cutsSound = x.subarray(at - Q, at).some(Boolean);
      const fresh = layers.map(({ h, before, after }) => ({
        h,
        after,
        before: before.map((gain, n) => gain * (cutsSound ? g(n) : n >= at)),
      }));
      fadeAll('after', g);
      if (!cutsSound) fadeAll('before', (n) => n >= at);
      layers.push(
        ...fresh.filter(({ before, after }) =>
          before.some((gain, n) => gain * after[Math.min(frames - 1, n + 2200)] > 0 || gain * after[n] > 0),
        ),
      );
    } else if (kind === 3) {
      const from = bypassed[at];
      const to = bypassed[frames - 1] ? 0 : 1;
      events[at] = (mixer) => mixer.setBypass(to === 1);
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
  return { first, dirty, events, expected, gains: { wet: Float32Array.of(wet), dry: new Float32Array(Q).fill(dry) } };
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
    const changed = render(h, x, { [150 * Q]: changeTo(h, { transition }, { mode }) }, options);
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
    const events = { [200 * Q]: changeTo(unitImpulse(0, after, 0.5), { transition }, { mode }) };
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

test('a fourth ringing impulse fades the oldest out', () => {
  const echo = (level) => unitImpulse(20_000, 20_001, level);
  const x = new Float32Array(300 * Q);
  const events = {};
  for (const turn of [0, 1, 2, 3]) {
    x[(20 * turn + 10) * Q] = 1;
    if (turn > 0) events[20 * turn * Q] = changeTo(echo(turn + 1));
  }
  const y = render(echo(1), x, events);
  expect([0, 1, 2, 3].map((turn) => Math.abs(Math.round(y[(20 * turn + 10) * Q + 20_000])))).toEqual([0, 2, 3, 4]);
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

test.each(['simd', 'scalar'])('process allocates nothing, steady or in a transition (%s)', (backend) => {
  const mixer = makeMixer(2, backend);
  const engine = () => makeEngine([noise(5000, 1), noise(5000, 2)], { inputs: 2, outputs: 2, backend });
  const inputs = [noise(Q, 3), noise(Q, 4)];
  const outputs = [new Float32Array(Q), new Float32Array(Q)];
  const dry = new Float32Array(Q).fill(0.5);
  const bytesFor = (quanta, also) => {
    const before = process.memoryUsage().heapUsed;
    for (let quantum = 0; quantum < quanta; quantum++) {
      also(quantum);
      mixer.process(inputs, outputs, WET, dry, quantum * Q);
    }
    return process.memoryUsage().heapUsed - before;
  };
  const steady = () => bytesFor(400, () => {});
  const meddle = (quantum) => {
    mixer.setBypass(quantum % 100 > 80);
  };
  const through = (transition) => () => {
    mixer.change(engine(), { transition, fadeFrames: 200 * Q, startFrame: -1 }, 0);
    mixer.resetAt(150 * Q);
    mixer.resetAt(300 * Q);
    return bytesFor(400, meddle);
  };
  mixer.change(engine(), FIRST, 0);

  // Reading the heap's size takes about 200 bytes, and the smallest object in each of 400 quanta would take 6400.
  // A fall means a collection. Code that is not compiled yet boxes its numbers, so each case has rounds to warm up in.
  const reaches = (round) => Array.from({ length: 40 }).some(() => Math.abs(round()) < 400);
  expect([steady, through('ring-out'), through('crossfade')].map(reaches)).toEqual([true, true, true]);
  const last = [];
  expect(reaches(() => bytesFor(400, (quantum) => last.splice(0, 1, { quantum })))).toBe(false);
});

test.each([3, 128, 300])('a few taps summed directly are exact in blocks of %i frames', (blockSize) => {
  const [x, h] = [noise(1000, 1), noise(8, 2)];
  const sparseTaps = Array.from(h, (gain, delayFrames) => ({ input: 0, output: 0, delayFrames, gain }));
  const [y] = run(new DirectFilter(heaps.simd, blockSize, 1, 1, sparseTaps), [x], { frames: 1007, blockSize });
  expect(errorDb(y, direct(x, h))).toBeLessThan(-130);
});
