// The guard's test sound: one of each pair of neighbouring FFT bins, chosen by the toss of a coin.
import { type Slice, sliced } from '../../src/common/steps.js';

/** The tones' RMS level relative to the output's: -27 dB. */
const RELATIVE_LEVEL = 0.045;

/** Their sum is clipped at this many times its RMS level, so that it needs little room under the ceiling. */
const CREST_FACTOR = 2;

/** They follow the output's level with this time constant, and fade in and out in about this long. */
const FOLLOW_SECONDS = 0.02;

/** The range in which rooms and loudspeakers howl. */
const LOWEST_HZ = 60;
const HIGHEST_HZ = 12_000;

/** From the lower bin of a pair to its upper bin. Under a Hann window, neither then leaks into the other. */
export const PAIR_BINS = 2;

/** In the treble, one pair lies this much above the one before. */
const PAIR_RATIO = 1.012;

export class TestTones {
  /** For each pair, the bin that sounds and the one that does not. */
  readonly playedBins: Int32Array;
  readonly silentBins: Int32Array;
  /** The RMS level of all the tones together, on each side. */
  readonly levels = new Float64Array(2);
  /** Tosses the coins and makes the sound, in `bins`. */
  readonly renewal: Slice[];
  /** One period of the sound, with an RMS level of 1. */
  private readonly period: Float32Array;
  private readonly outputPowers = new Float64Array(2);
  private readonly follow: number;
  private position = 0;
  /** From 0 to RELATIVE_LEVEL, as they fade in. */
  private amount = 0;

  /** `transform` turns the samples in `bins` into their spectrum. */
  constructor(sampleRate: number, bins: Float64Array, transform: Slice[], random: () => number) {
    const size = bins.length - 2;
    const lowerBins: number[] = [];
    const lastBin = Math.min(0.45, HIGHEST_HZ / sampleRate) * size;
    for (let bin = Math.ceil((LOWEST_HZ / sampleRate) * size); bin < lastBin; ) {
      lowerBins.push(bin);
      bin = Math.max(bin + 2 * PAIR_BINS, Math.round(bin * PAIR_RATIO));
    }
    this.playedBins = Int32Array.from(lowerBins);
    this.silentBins = Int32Array.from(lowerBins);
    this.period = new Float32Array(size);
    this.follow = 1 / (FOLLOW_SECONDS * sampleRate);

    const toss = (from: number, to: number): void => {
      for (let pair = from; pair < to; pair++) {
        const offset = random() < 0.5 ? 0 : PAIR_BINS;
        this.playedBins[pair] = lowerBins[pair] + offset;
        this.silentBins[pair] = lowerBins[pair] + PAIR_BINS - offset;
        // Random signs keep the tones from all peaking at once.
        bins[this.playedBins[pair]] = (random() < 0.5 ? -1 : 1) / Math.sqrt(lowerBins.length);
      }
    };
    // The real part plus or minus the imaginary part is the Hartley transform, which is its own inverse.
    const store = (from: number, to: number): void => {
      for (let frame = from; frame < to; frame++) {
        const sample =
          2 * frame <= size
            ? bins[2 * frame] - bins[2 * frame + 1]
            : bins[2 * (size - frame)] + bins[2 * (size - frame) + 1];
        this.period[frame] = Math.max(-CREST_FACTOR, Math.min(CREST_FACTOR, sample));
      }
    };
    this.renewal = [
      ...sliced(size, 1024, (from, to) => bins.fill(0, from, to)),
      ...sliced(lowerBins.length, 32, toss),
      ...transform,
      ...sliced(size, 128, store),
    ];
  }

  get isSilent(): boolean {
    return this.amount === 0;
  }

  /** Mixes them into the output, or fades them out. The output's peak does not rise. */
  mix(output: readonly Float32Array[], isOn: boolean): void {
    if (!isOn && this.isSilent) return;
    const { period, follow, position, amount: firstAmount } = this;
    const step = (isOn ? 1 : -1) * follow * RELATIVE_LEVEL;
    for (let side = 0; side < 2; side++) {
      const samples = output[side];
      let power = firstAmount === 0 ? 0 : this.outputPowers[side];
      let amount = firstAmount;
      for (let frame = 0; frame < samples.length; frame++) {
        const sample = samples[frame];
        power += follow * (sample * sample - power);
        amount = Math.max(0, Math.min(RELATIVE_LEVEL, amount + step));
        const tones = Math.sqrt(power) * period[(position + frame) & (period.length - 1)];
        samples[frame] = sample + amount * (tones - CREST_FACTOR * sample);
      }
      this.outputPowers[side] = power;
      this.levels[side] = amount * Math.sqrt(power);
      this.amount = amount;
    }
    this.position = (position + output[0].length) & (period.length - 1);
  }
}
