import { encodeFrames, wavHeader } from '../../formats/audio/wav-writer.js';

/** Samples are handed to the browser in parts of about this size, and it may keep those on disk. */
const PART_BYTES = 2 ** 22;

/** A float WAV file that grows piece by piece, so that no length needs one large array. */
export class Take {
  readonly sampleRate: number;
  frames = 0;
  isSilent = true;
  private readonly channels: number;
  private readonly parts: Blob[] = [];
  private loose: Uint8Array<ArrayBuffer>[] = [];

  constructor(sampleRate: number, channels = 2) {
    this.sampleRate = sampleRate;
    this.channels = channels;
  }

  get seconds(): number {
    return this.frames / this.sampleRate;
  }

  append(piece: Float32Array[]): void {
    const frames = piece[0].length;
    const bytes = new Uint8Array(4 * frames * piece.length);
    encodeFrames(piece, frames, 'f32', bytes);
    this.loose.push(bytes);
    this.frames += frames;
    this.isSilent &&= !piece.some((samples) => samples.some(Boolean));
    if (this.loose.reduce((total, { length }) => total + length, 0) < PART_BYTES) return;
    this.parts.push(new Blob(this.loose));
    this.loose = [];
  }

  toBlob(): Blob {
    const { sampleRate, channels, frames } = this;
    const header = wavHeader({ sampleRate, channels, frames, encoding: 'f32' }) as Uint8Array<ArrayBuffer>;
    return new Blob([header, ...this.parts, ...this.loose], { type: 'audio/wav' });
  }
}
