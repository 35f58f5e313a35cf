/** The most inputs, and the most outputs, of one convolver. */
export const MAX_PORTS = 32;

/** The most frames in one channel of an impulse: 174 seconds at 48 kHz. */
export const MAX_TAPS = 2 ** 23;

/** The most memory that one plan may need. */
export const MAX_PLAN_BYTES = 2 ** 30;

/** The largest transform. With its spectrum and twiddles it takes about 1 GiB. */
export const MAX_FFT_SIZE = 2 ** 26;
