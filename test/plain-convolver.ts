// Partitioned overlap-save with nothing for speed. The engine is this method, and is tested against it.

interface Complex {
  re: number;
  im: number;
}

const plus = (a: Complex, b: Complex): Complex => ({ re: a.re + b.re, im: a.im + b.im });
const minus = (a: Complex, b: Complex): Complex => ({ re: a.re - b.re, im: a.im - b.im });
const times = (a: Complex, b: Complex): Complex => ({ re: a.re * b.re - a.im * b.im, im: a.re * b.im + a.im * b.re });

/** The FFT of a power of two of values. A `sign` of 1 gives the inverse, but for a factor of their number. */
function fft(values: Complex[], sign: -1 | 1): Complex[] {
  if (values.length === 1) return values;
  const [even, odd] = [0, 1].map((parity) =>
    fft(
      values.filter((_, index) => index % 2 === parity),
      sign,
    ),
  );
  const turned = odd.map((value, bin) => {
    const angle = (sign * 2 * Math.PI * bin) / values.length;
    return times(value, { re: Math.cos(angle), im: Math.sin(angle) });
  });
  return [
    ...even.map((value, bin) => plus(value, turned[bin])),
    ...even.map((value, bin) => minus(value, turned[bin])),
  ];
}

/** The spectrum of some samples, padded with zeros to `size`. */
function spectrumOf(samples: ArrayLike<number>, size: number): Complex[] {
  return fft(
    Array.from({ length: size }, (_, frame) => ({ re: samples[frame] ?? 0, im: 0 })),
    -1,
  );
}

/** Returns a function that takes the next `hop` frames of input, and gives the same frames of output. */
export function plainConvolver(taps: Float32Array, hop: number): (block: Float32Array) => number[] {
  const size = 2 * hop;
  // Cut the impulse into partitions of one hop, and transform each once.
  const partitions: Complex[][] = [];
  for (let first = 0; first < taps.length; first += hop)
    partitions.push(spectrumOf(taps.subarray(first, first + hop), size));
  // The spectra of the last windows, newest first.
  const delayLine = partitions.map(() => spectrumOf([], size));
  let lastBlock = new Float32Array(hop);

  return (block) => {
    // A window is the last block and this one.
    delayLine.unshift(spectrumOf([...lastBlock, ...block], size));
    delayLine.pop();
    lastBlock = block.slice();
    // The partition that starts k hops into the impulse meets the window of k hops ago.
    let sum = spectrumOf([], size);
    for (const [age, partition] of partitions.entries()) {
      sum = sum.map((value, bin) => plus(value, times(delayLine[age][bin], partition[bin])));
    }
    // The wrap spoils the first half of the window, and the second is the output.
    return fft(sum, 1)
      .slice(hop)
      .map(({ re }) => re / size);
  };
}
