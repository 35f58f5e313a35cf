/** The most inputs, and the most outputs, of one convolver. */
export const MAX_PORTS = 32;

/** The most frames in one channel of an impulse: 174 seconds at 48 kHz. */
export const MAX_TAPS = 2 ** 23;

/** The most memory that one plan may need. */
export const MAX_PLAN_BYTES = 2 ** 30;

/** The most latency that can be asked for. */
export const MAX_LATENCY_FRAMES = 2 ** 16;

/** The most scheduled changes that wait in one node. */
export const MAX_WAITING_CHANGES = 4096;

/** The largest transform. With its spectrum and twiddles it takes about 1 GiB. */
export const MAX_FFT_SIZE = 2 ** 26;

// Every rate that Web Audio allows lies between these. The floor also catches a rate given in kHz.
export const MIN_SAMPLE_RATE = 1000;
export const MAX_SAMPLE_RATE = 768_000;

/** The most taps in all the channels of one impulse together: 512 MiB of float32. */
export const MAX_TOTAL_TAPS = 2 ** 27;

export function isSampleRate(value: number): boolean {
  return typeof value === 'number' && value >= MIN_SAMPLE_RATE && value <= MAX_SAMPLE_RATE;
}

/** The most directions in an HRTF set, and the most taps in all of them together. */
export const MAX_DIRECTIONS = 2 ** 16;
export const MAX_HRTF_TAPS = 2 ** 26;

/** The highest sample that the output guard lets out, and the peak of a take that is turned down to fit. */
export const SAFE_PEAK = 0.99;
