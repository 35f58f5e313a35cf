import { SAFE_PEAK } from '../../common/limits.js';
import { peakOf } from '../../common/samples.js';
import { encodeFrames, wavHeader } from '../../formats/audio/wav-writer.js';

/** Samples are handed to the browser in parts of about this size, and it may keep those on disk. */
const PART_BYTES = 2 ** 22;

/** A float WAV file that grows piece by piece, so that no length needs one large array. */
export class Take {
  readonly sampleRate: number;
  frames = 0;
  private peak = 0;
  /** What `fit` did. */
  gainDb = 0;
  private readonly channels: number;
  private parts: Blob[] = [];
  private loose: Uint8Array<ArrayBuffer>[] = [];

  constructor(sampleRate: number, channels = 2) {
    this.sampleRate = sampleRate;
    this.channels = channels;
  }

  get seconds(): number {
    return this.frames / this.sampleRate;
  }

  get isSilent(): boolean {
    return this.peak === 0;
  }

  append(piece: Float32Array[]): void {
    const frames = piece[0].length;
    const bytes = new Uint8Array(4 * frames * piece.length);
    encodeFrames(piece, frames, 'f32', bytes);
    this.loose.push(bytes);
    this.frames += frames;
    this.peak = Math.max(this.peak, ...piece.map(peakOf));
    if (this.loose.reduce((total, { length }) => total + length, 0) < PART_BYTES) return;
    this.parts.push(new Blob(this.loose));
    this.loose = [];
  }

  /** Turns a finished take down as a whole, if it passes full scale. If this fails, the take is as it was. */
  async fit(): Promise<void> {
    if (this.peak <= 1) return;
    const gain = SAFE_PEAK / this.peak;
    const parts: Blob[] = [];
    for (const part of [...this.parts, new Blob(this.loose)])
      parts.push(new Blob([new Float32Array(await part.arrayBuffer()).map((sample) => gain * sample)]));
    this.parts = parts;
    this.loose = [];
    this.peak = SAFE_PEAK;
    this.gainDb = 20 * Math.log10(gain);
  }

  toBlob(): Blob {
    const { sampleRate, channels, frames } = this;
    const header = wavHeader({ sampleRate, channels, frames, encoding: 'f32' }) as Uint8Array<ArrayBuffer>;
    return new Blob([header, ...this.parts, ...this.loose], { type: 'audio/wav' });
  }
}
