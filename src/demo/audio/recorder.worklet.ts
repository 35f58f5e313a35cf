// Copies its input to the page in chunks. A number sent to it is how many more frames to take, and it waits for the first.
import { scope } from './worklet-scope.js';

export interface Chunk {
  channels: Float32Array[];
  isLast: boolean;
}

const CHUNK_FRAMES = 8192;

class Recorder extends scope.AudioWorkletProcessor {
  private readonly channels = [new Float32Array(CHUNK_FRAMES), new Float32Array(CHUNK_FRAMES)];
  private filledFrames = 0;
  private remainingFrames = 0;
  private isStarted = false;

  constructor() {
    super();
    this.port.onmessage = ({ data }: MessageEvent<number>) => {
      this.remainingFrames = data;
      this.isStarted = true;
    };
  }

  process([input]: Float32Array[][], [[silence]]: Float32Array[][]): boolean {
    for (let frame = 0; frame < silence.length && this.remainingFrames > 0; frame++) {
      this.channels[0][this.filledFrames] = input[0]?.[frame] ?? 0;
      this.channels[1][this.filledFrames++] = input[1]?.[frame] ?? 0;
      if (--this.remainingFrames === 0 || this.filledFrames === CHUNK_FRAMES) this.send();
    }
    return !this.isStarted || this.remainingFrames > 0;
  }

  private send(): void {
    const channels = this.channels.map((samples) => samples.slice(0, this.filledFrames));
    this.port.postMessage({ channels, isLast: this.remainingFrames === 0 } satisfies Chunk);
    this.filledFrames = 0;
  }
}

scope.registerProcessor('recorder', Recorder);
