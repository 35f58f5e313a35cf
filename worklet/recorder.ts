// The processor of measureImpulse: it keeps a stretch of its input, and hands that over when it is asked.

import { BaseProcessor, register } from './base-processor.js';
import type { RecorderOptions, RecorderRequest, Reply } from './messages.js';

class Recorder extends BaseProcessor<RecorderRequest> implements AudioWorkletProcessorImpl {
  private channels: Float32Array<ArrayBuffer>[];
  private startFrame = Infinity;
  /** The most channels that the input has had. */
  private width = 1;

  constructor({ processorOptions: { channels, frames } }: { processorOptions: RecorderOptions }) {
    super();
    this.channels = Array.from({ length: channels }, () => new Float32Array(frames));
  }

  process([input]: Float32Array[][], [[silence]]: Float32Array[][]): boolean {
    const { channels } = this;
    const frame = this.beginQuantum(silence.length);
    for (let channel = 0; channel < input.length && channel < channels.length; channel++) {
      const end = Math.min(silence.length, this.startFrame + channels[channel].length - frame);
      for (let index = Math.max(0, this.startFrame - frame); index < end; index++) {
        channels[channel][frame + index - this.startFrame] = input[channel][index];
        this.width = Math.max(this.width, channel + 1);
      }
    }
    return !this.isDisposed;
  }

  protected answer(request: RecorderRequest): Reply {
    if (request.type === 'finish') return { arrays: this.channels.splice(0).slice(0, this.width) };
    this.startFrame = request.frame;
    return {};
  }

  protected release(): void {
    this.channels = [];
  }
}

register(Recorder);
