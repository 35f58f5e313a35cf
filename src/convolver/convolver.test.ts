import { describe, expect, test } from 'vitest';
import { run } from '../../test/engines.js';
import { direct, errorDb, noise, unitImpulse } from '../../test/signals.js';
import { Convolver, transformImpulse } from '../core.js';
import { sharedHeap } from '../memory/shared-heap.js';

const taps = (...values) => values.map((value) => Float32Array.of(value));
const one = taps(1);

test.each([
  ['one channel filters each input', taps(0.5), { inputs: 2, outputs: 2 }, [1, -1], [0.5, -0.5]],
  ['n channels filter one input each', taps(1, 2, 3), { inputs: 3, outputs: 3 }, [1, 10, 100], [1, 20, 300]],
  ['four channels are true stereo', taps(1, 2, 3, 4), {}, [1, 10], [31, 42]],
  ['a single input feeds both sides', taps(1, 0.5), { inputs: 1 }, [1], [1, 0.5]],
  ['a single input feeds a whole matrix', taps(1, 2, 3, 4), { inputs: 1 }, [1], [4, 6]],
])('%s', (_, channels, options, input, expected) => {
  const outputs = run(new Convolver({ channels, ...options }), taps(...input), { outputs: expected.length });
  expect(
    errorDb(
      outputs.map(([first]) => first),
      expected,
    ),
  ).toBeLessThan(-120);
});

test('works in place, and leaves the impulse as it was', () => {
  const h = noise(100, 1);
  const block = [noise(128, 2)];
  new Convolver({ channels: [h] }).process(block, block);
  expect(errorDb(block[0], direct(noise(128, 2), h, 128))).toBeLessThan(-120);
  expect(h).toEqual(noise(100, 1));
});

test('goes on exactly while other convolvers make the memory grow', () => {
  const h = noise(2000, 3);
  const x = noise(2048, 4);
  const convolver = new Convolver({ channels: [h] });
  const [first] = run(convolver, [x.subarray(0, 1024)]);
  const { bytes } = sharedHeap();
  const large = new Convolver({ channels: [noise(2_000_000, 5)] });
  const [second] = run(convolver, [x.subarray(1024)]);
  expect(sharedHeap().bytes).toBeGreaterThan(bytes);
  expect(errorDb([...first, ...second], direct(x, h, 2048))).toBeLessThan(-120);
  large.dispose();
});

test.each([
  [{ channels: [] }, 'invalid-argument', /empty/],
  [{ channels: [new Float32Array(0)] }, 'invalid-argument', /empty/],
  [{ channels: [[1, 2]] }, 'invalid-argument', /Float32Array/],
  [{ channels: [Float32Array.of(1, Number.NaN)] }, 'invalid-argument', /NaN at frame 1 of channel 0/],
  [{ channels: taps(1, 1, 1) }, 'invalid-argument', /Pass routes/],
  [{ channels: one, routes: [{ input: 1, output: 0, channel: 0 }] }, 'invalid-argument', /routes\[0\]\.input is 1/],
  [{ channels: one, routes: [{ input: 0, output: 0, channel: 0, gain: Infinity }] }, 'invalid-argument', /gain/],
  [{ channels: one, mode: 'fast' }, 'invalid-argument', /mode is "fast"/],
  [{ channels: one, fftSize: 256 }, 'invalid-argument', /only for mode 'single-fft'/],
  [{ channels: one, mode: 'single-fft', fftSize: 300 }, 'invalid-argument', /power of two/],
  [{ channels: [noise(386, 1)], mode: 'single-fft', fftSize: 512 }, 'invalid-argument', /cannot hold 386 taps.*1024/],
  [{ channels: one, mode: 'single-fft', fftSize: 2 ** 40 }, 'too-large', /fftSize/],
  [{ channels: one, blockSize: 0 }, 'invalid-argument', /blockSize is 0/],
  [{ channels: one, inputs: 33, outputs: 33 }, 'too-large', /inputs is 33.*32/],
  [{ channels: [new Float32Array(2 ** 23 + 1)] }, 'too-large', /2\^23/],
  [{ channels: [new Float32Array(2 ** 23).fill(1)], inputs: 32, outputs: 32 }, 'too-large', /1 GiB/],
])('refuses bad options, case %#', (options, code, message) => {
  expect(() => new Convolver(options)).toThrow(
    expect.objectContaining({ code, message: expect.stringMatching(message) }),
  );
});

test('refuses a block of the wrong shape, and any block once disposed', () => {
  const convolver = new Convolver({ channels: one });
  const block = [new Float32Array(128)];
  expect(() => convolver.process([new Float32Array(64)], block)).toThrow(/inputs must be 1 .* 128 frames/);
  expect(() => convolver.process(block, [new Int16Array(128)])).toThrow(/outputs must be/);
  convolver.dispose();
  expect(() => convolver.process(block, block)).toThrow(expect.objectContaining({ code: 'disposed' }));
});

describe('changing the impulse', () => {
  const [before, after] = [
    [noise(3000, 1), noise(3000, 2)],
    [noise(2000, 3), noise(2000, 4)],
  ];
  const x = [noise(12_800, 5), noise(12_800, 6)];

  test.each(['ring-out', 'crossfade'])(
    'a %s follows its formula, from taps or from spectra that were sent',
    (transition) => {
      for (const given of [(channels) => channels, (channels) => structuredClone(transformImpulse(channels))]) {
        const first = given(before);
        const convolver = new Convolver(Array.isArray(first) ? { channels: first } : { spectra: first });
        const part = (from, to) =>
          run(
            convolver,
            x.map((samples) => samples.subarray(from, to)),
            { outputs: 2 },
          )[1];
        const start = part(0, 6400);
        convolver.setImpulse(given(after), { transition, fadeFrames: 500 });
        const g = (frame) => Math.max(0, Math.min(1, (frame - 6400) / 500));
        const faded = (samples, gain) => Float64Array.from(samples, (sample, frame) => sample * gain(frame));
        const path = (h, gain) =>
          transition === 'crossfade' ? faded(direct(x[1], h, 12_800), gain) : direct(faded(x[1], gain), h, 12_800);
        const [old, fresh] = [path(before[1], (frame) => 1 - g(frame)), path(after[1], g)];
        expect(
          errorDb(
            [...start, ...part(6400)],
            old.map((sample, frame) => sample + fresh[frame]),
          ),
        ).toBeLessThan(-120);
        expect(convolver.plan.stages).toEqual(new Convolver({ channels: after }).plan.stages);
      }
    },
  );

  test('no input channels count as silence', () => {
    const convolver = new Convolver({ channels: [unitImpulse(130)] });
    const output = [new Float32Array(128)];
    convolver.process([unitImpulse(0, 128)], output);
    convolver.process([], output);
    expect(errorDb(output[0], unitImpulse(2, 128))).toBeLessThan(-120);
  });

  test('a change that is refused leaves the old impulse playing', () => {
    const convolver = new Convolver({ channels: taps(0.5) });
    const spectra = transformImpulse(one);
    for (const [args, message] of [
      [[taps(Number.NaN)], /NaN/],
      [[{}], /transformImpulse/],
      [[{ ...spectra, floats: new Float32Array(0) }], /transferred/],
      [[transformImpulse(one, { blockSize: 64 })], /blockSize of 64/],
      [[one, { transition: 'cut' }], /transition/],
      [[one, { fadeFrames: -1 }], /fadeFrames/],
    ]) {
      expect(() => convolver.setImpulse(...args)).toThrow(message);
    }
    expect(() => new Convolver({ spectra, mode: 'single-fft' })).toThrow(/only for mode 'zero-latency'/);
    expect(run(convolver, one)[0][0]).toBeCloseTo(0.5, 6);
  });

  test('a stream of changes takes bounded memory, and convolvers share their spectra', () => {
    const spectra = transformImpulse([noise(100_000, 1)]);
    const block = [noise(128, 2)];
    const convolver = new Convolver({ spectra });
    const churn = (rounds) => {
      for (let round = 0; round < rounds; round++) {
        convolver.setImpulse(spectra, { transition: round % 3 ? 'ring-out' : 'crossfade' });
        convolver.process(block, [new Float32Array(128)]);
      }
      return sharedHeap().bytes;
    };
    const bytes = churn(100);
    expect(churn(2000)).toBeLessThanOrEqual(bytes + 4 * convolver.plan.bytes);
  });
});
