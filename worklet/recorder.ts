// The processor that records, for measureImpulse and the page. It hands its input to the main thread in chunks.

import { BaseProcessor, register } from './base-processor.js';
import type { RecorderOptions, RecorderReport, RecorderRequest, Reply } from './messages.js';

class Recorder extends BaseProcessor<RecorderRequest> implements AudioWorkletProcessorImpl {
  private chunk: Float32Array<ArrayBuffer>[];
  private filledFrames = 0;
  private remainingFrames = 0;
  private startFrame = 0;
  private inputChannels = 1;

  constructor({ processorOptions: { channels, chunkFrames } }: { processorOptions: RecorderOptions }) {
    super();
    this.chunk = Array.from({ length: channels }, () => new Float32Array(chunkFrames));
  }

  /** The output is silent. It tells the size of a quantum while the input has no channels. */
  process([input]: Float32Array[][], [[silence]]: Float32Array[][]): boolean {
    const first = Math.max(0, this.startFrame - this.beginQuantum(silence.length));
    for (let frame = first; frame < silence.length && this.remainingFrames > 0; frame++) {
      const { chunk } = this;
      for (let channel = 0; channel < input.length && channel < chunk.length; channel++)
        chunk[channel][this.filledFrames] = input[channel][frame];
      this.inputChannels = Math.max(this.inputChannels, input.length);
      this.remainingFrames--;
      if (++this.filledFrames === chunk[0].length || this.remainingFrames === 0) this.send();
    }
    return !this.isDisposed;
  }

  protected answer({ frames, startFrame = 0 }: RecorderRequest): Reply {
    this.remainingFrames = frames;
    this.startFrame = startFrame;
    return {};
  }

  protected release(): void {
    this.chunk = [];
    this.remainingFrames = 0;
  }

  private send(): void {
    const channels = this.chunk.map((samples) => samples.subarray(0, this.filledFrames));
    const isLast = this.remainingFrames === 0;
    this.chunk = isLast ? [] : this.chunk.map(({ length }) => new Float32Array(length));
    this.filledFrames = 0;
    const buffers = channels.map(({ buffer }) => buffer);
    this.report<RecorderReport>({ channels, inputChannels: this.inputChannels, isLast }, buffers);
  }
}

register(Recorder);
