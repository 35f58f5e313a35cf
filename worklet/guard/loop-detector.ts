// Listens for the test tones in the guard's own input.
//
// For each pair of bins it keeps a score: how much louder the played bin has lately been than the silent one. With no loop the
// coins have nothing to do with the input, so each score is as likely to be negative as positive, whatever is played. Their
// sum over the root of their squares is then a z-score, which chance does not take far from zero.
import { type Slice, sliced } from '../../src/common/steps.js';
import { powerAt, spectrumSlices } from '../../src/dsp/fft.js';
import { TestTones } from './test-tones.js';

/** A transform is the power of two that is nearest to this long, and there are two in each such length. */
const WINDOW_SECONDS = 0.17;

/** What is left of a score after each transform. */
const SCORE_MEMORY = 0.9;

/** The tones that come in may have left over a second ago, so their level is remembered, less 3 dB a second. */
const LEVEL_MEMORY = 0.94;

/**
 * A pair counts if one of its bins is as strong as a tone that has come round at -20 dB. That falls by 10 dB for each second
 * that the sound is steady, so a faint loop spares short notes, and still no howl goes on. Chance passes a z of 5 once in millions.
 */
const FAINT_POWER = 0.01;
const FAINT_Z = 5;

/** The same at a fixed -7 dB, which a loop of -10 dB cannot reach, and only for pairs that other sound does not blur. */
const LOUD_POWER = 0.2;
const LOUD_CONTRAST = 0.8;
const LOUD_Z = 4;

/** A frequency is among the strongest while its power is within this factor of the highest. */
const STRONG_RATIO = 10;

export class LoopDetector {
  readonly tones: TestTones;
  /** The tones come round: the microphone hears the speakers. */
  hasLoop = false;
  /** They come round so loudly that the loop must be unstable. */
  hasLoudLoop = false;
  /** For how long one frequency has been among the input's strongest. */
  steadySeconds = 0;

  private readonly size: number;
  private readonly hopSeconds: number;
  private readonly bins: Float64Array;
  /** The last two windows of each side. */
  private readonly rings: Float32Array[];
  private readonly energies = new Float64Array(2);
  private readonly scores: Float64Array;
  private readonly loudScores: Float64Array;
  private readonly analysis: Slice[];
  private job: Slice[];
  private nextSlice = 0;
  private ringEnd = 0;
  private windowStart = 0;
  /** The side that is being transformed: the louder one. */
  private side = 0;
  /** The power that a tone would have in its bin at a loop gain of 0 dB. */
  private tonePower = 0;
  private strongestBin = 0;
  private steadyBin = 1;

  constructor(sampleRate: number, random: () => number) {
    const size = 2 ** Math.round(Math.log2(WINDOW_SECONDS * sampleRate));
    this.size = size;
    this.hopSeconds = size / 2 / sampleRate;
    this.bins = new Float64Array(size + 2);
    this.rings = [new Float32Array(2 * size), new Float32Array(2 * size)];
    const transform = spectrumSlices(this.bins);
    this.tones = new TestTones(sampleRate, this.bins, transform, random);
    const pairs = this.tones.playedBins.length;
    this.scores = new Float64Array(pairs);
    this.loudScores = new Float64Array(pairs);
    this.analysis = [
      () => this.beginWindow(),
      ...sliced(size, 128, (from, to) => this.applyWindow(from, to)),
      ...transform,
      ...sliced(size / 2, 256, (from, to) => this.findStrongest(from, to)),
      ...sliced(pairs, 32, (from, to) => this.scorePairs(from, to)),
      () => this.conclude(),
    ];
    this.job = this.tones.renewal;
  }

  /** Whether the tones are made, and may be played. */
  get isReady(): boolean {
    return this.job === this.analysis;
  }

  /** Forgets what it has heard, and tosses the coins again, so that tones that are still on their way do not count. */
  restart(): void {
    this.job = this.tones.renewal;
    this.nextSlice = 0;
    this.scores.fill(0);
    this.loudScores.fill(0);
    this.tonePower = 0;
    this.steadySeconds = 0;
    this.hasLoop = false;
    this.hasLoudLoop = false;
  }

  /** Takes a quantum of the guard's input, and does that quantum's share of the work. */
  listen(input: readonly Float32Array[]): void {
    const frames = input[0].length;
    const mask = 2 * this.size - 1;
    for (let side = 0; side < 2; side++) {
      const samples = input[side];
      const ring = this.rings[side];
      let energy = 0;
      for (let frame = 0; frame < frames; frame++) {
        const sample = Number.isFinite(samples[frame]) ? samples[frame] : 0;
        ring[(this.ringEnd + frame) & mask] = sample;
        energy += sample * sample;
      }
      this.energies[side] += energy;
    }
    this.ringEnd = (this.ringEnd + frames) & mask;
    // The old tones fade out before the new ones are written over them.
    if (!this.isReady && !this.tones.isSilent) return;
    for (let slices = Math.ceil((2 * frames * this.analysis.length) / this.size); slices > 0; slices--) {
      this.job[this.nextSlice++]();
      if (this.nextSlice < this.job.length) continue;
      this.job = this.analysis;
      this.nextSlice = 0;
    }
  }

  private beginWindow(): void {
    this.windowStart = this.ringEnd - this.size;
    this.side = this.energies[1] > this.energies[0] ? 1 : 0;
    this.energies.fill(0);
    this.strongestBin = 1;
    // Under a Hann window, a sine with an RMS level of 1 has a power of size^2 / 8 in its bin.
    const power = (this.tones.levels[this.side] * this.size) ** 2 / 8 / this.scores.length;
    this.tonePower = Math.max(LEVEL_MEMORY * this.tonePower, power);
  }

  private applyWindow(from: number, to: number): void {
    const { bins, windowStart, size } = this;
    const ring = this.rings[this.side];
    for (let frame = from; frame < to; frame++) {
      const sine = Math.sin((Math.PI * frame) / size);
      bins[frame] = sine * sine * ring[(windowStart + frame) & (2 * size - 1)];
    }
  }

  private findStrongest(from: number, to: number): void {
    const { bins } = this;
    for (let bin = from; bin < to; bin++)
      if (powerAt(bins, bin) > powerAt(bins, this.strongestBin)) this.strongestBin = bin;
  }

  private scorePairs(from: number, to: number): void {
    const { bins, tones, scores, loudScores } = this;
    if (this.tonePower === 0) return;
    const faintPower = FAINT_POWER / 10 ** this.steadySeconds;
    for (let pair = from; pair < to; pair++) {
      const played = powerAt(bins, tones.playedBins[pair]);
      const silent = powerAt(bins, tones.silentBins[pair]);
      const power = Math.max(played, silent) / this.tonePower;
      const contrast = played === silent ? 0 : (played - silent) / (played + silent);
      scores[pair] = SCORE_MEMORY * scores[pair] + (power > faintPower ? contrast : 0);
      const isLoud = power > LOUD_POWER && Math.abs(contrast) > LOUD_CONTRAST;
      loudScores[pair] = SCORE_MEMORY * loudScores[pair] + (isLoud ? contrast : 0);
    }
  }

  private conclude(): void {
    this.hasLoop = exceeds(this.scores, FAINT_Z);
    this.hasLoudLoop = this.hasLoop && exceeds(this.loudScores, LOUD_Z);
    const isSteady = STRONG_RATIO * powerAt(this.bins, this.steadyBin) > powerAt(this.bins, this.strongestBin);
    this.steadySeconds = isSteady ? this.steadySeconds + this.hopSeconds : 0;
    if (!isSteady) this.steadyBin = this.strongestBin;
  }
}

function exceeds(scores: Float64Array, z: number): boolean {
  let sum = 0;
  let squares = 0;
  for (let pair = 0; pair < scores.length; pair++) {
    sum += scores[pair];
    squares += scores[pair] * scores[pair];
  }
  return sum > z * Math.sqrt(squares);
}
