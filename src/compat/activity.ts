/** 120 dB down. What goes round a feedback loop may never reach zero. */
const SILENCE = 1e-6;

/** Passes a signal through, and tells for how long it has been sounding or silent, from a glance at each poll. */
export class Activity {
  readonly node: AnalyserNode;
  private isSounding = false;
  private sinceTime: number;
  private lastSum = 0;

  constructor(output: AudioNode) {
    const { context } = output;
    this.node = new AnalyserNode(context, { fftSize: 512 });
    this.node.connect(output);
    this.sinceTime = context.currentTime;
  }

  get soundSeconds(): number {
    return this.isSounding ? this.node.context.currentTime - this.sinceTime : 0;
  }

  get silentSeconds(): number {
    return this.isSounding ? 0 : this.node.context.currentTime - this.sinceTime;
  }

  poll(): void {
    const samples = new Float32Array(this.node.fftSize);
    this.node.getFloatTimeDomainData(samples);
    const sum = samples.reduce((total, sample) => total + Math.abs(sample), 0);
    // A part of the graph that leads nowhere is not run, and its meter keeps its last samples.
    const isSounding = sum > SILENCE * samples.length && sum !== this.lastSum;
    this.lastSum = sum;
    if (isSounding !== this.isSounding) this.restart();
    this.isSounding = isSounding;
  }

  restart(): void {
    this.sinceTime = this.node.context.currentTime;
  }
}
