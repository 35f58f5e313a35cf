// The processor of measureImpulse: it keeps a stretch of its input, and hands that over when it is asked.
import type { RecorderOptions, RecorderRequest } from './messages.js';
import { register } from './register.js';

class Recorder extends AudioWorkletProcessor implements AudioWorkletProcessorImpl {
  private channels: Float32Array<ArrayBuffer>[];
  private startFrame = Infinity;
  private nextFrame = 0;
  /** The most channels that the input has had. */
  private width = 1;

  constructor({ processorOptions: { channels, frames } }: { processorOptions: RecorderOptions }) {
    super();
    this.channels = Array.from({ length: channels }, () => new Float32Array(frames));
    this.port.onmessage = ({ data }: MessageEvent<RecorderRequest>) => {
      if (data.type === 'start') this.startFrame = data.frame;
      const recorded = data.type === 'finish' ? this.channels.slice(0, this.width) : [];
      if (data.type === 'finish') this.channels = [];
      this.port.postMessage(
        recorded,
        recorded.map(({ buffer }) => buffer),
      );
    };
  }

  process([input]: Float32Array[][], [[silence]]: Float32Array[][]): boolean {
    const { channels } = this;
    // Chromium's currentFrame stands still for a quantum when the main thread holds the graph's lock.
    const frame = Math.max(currentFrame, this.nextFrame);
    this.nextFrame = frame + silence.length;
    for (let channel = 0; channel < input.length && channel < channels.length; channel++) {
      const end = Math.min(silence.length, this.startFrame + channels[channel].length - frame);
      for (let index = Math.max(0, this.startFrame - frame); index < end; index++) {
        channels[channel][frame + index - this.startFrame] = input[channel][index];
        this.width = Math.max(this.width, channel + 1);
      }
    }
    return channels.length > 0;
  }
}

register(Recorder);
