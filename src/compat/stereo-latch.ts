// With a mono response a convolver's output is as wide as its input, but must stay stereo through a stereo tail. A worklet
// cannot choose its channel count, so the input is fed back to itself, silently, which keeps it as wide as it has been.
//
//   feed -> tiny gain -> delay -> feed          feed -> left minus right -> meter

/** So small that the engine counts what comes back as zero, yet not zero, which Firefox would cut off. */
const LATCH_GAIN = 1e-30;

/** Time for a narrower channel count to go round the loop. */
const RELEASE_MILLISECONDS = 50;

export class StereoLatch {
  readonly #feed: GainNode;
  readonly #tiny: GainNode;
  readonly #delay: DelayNode;
  /** Firefox forgets the width of a loop that carries nothing. */
  readonly #filler: ConstantSourceNode;
  readonly #sides: ChannelSplitterNode;
  readonly #meter: AnalyserNode;
  /** The context time until which a stereo tail may ring. Undefined if none has since the last release. */
  #stereoUntil: number | undefined;
  #polledAt: number;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(feed: GainNode) {
    const { context } = feed;
    this.#feed = feed;
    this.#polledAt = context.currentTime;
    this.#tiny = new GainNode(context, { gain: LATCH_GAIN });
    this.#delay = new DelayNode(context, { maxDelayTime: 0.01 });
    feed.connect(this.#tiny).connect(this.#delay).connect(feed);
    this.#filler = new ConstantSourceNode(context);
    this.#filler.connect(this.#tiny);
    this.#filler.start();
    this.#sides = new ChannelSplitterNode(context, { numberOfOutputs: 2 });
    // Its window covers the time from one poll to the next.
    this.#meter = new AnalyserNode(context, { fftSize: context.sampleRate > 48_000 ? 32_768 : 16_384 });
    feed.connect(this.#sides).connect(this.#meter, 0);
    this.#sides.connect(new GainNode(context, { gain: -1 }), 1).connect(this.#meter);
    // A meter that leads nowhere would keep everything before it running.
    this.#meter.connect(new GainNode(context, { gain: 0 })).connect(this.#delay);
  }

  /** Lets the input be mono again, once its sides have been alike for a whole tail. */
  poll(tailSeconds: number): void {
    const { currentTime, sampleRate } = this.#feed.context;
    const samples = new Float32Array(this.#meter.fftSize);
    this.#meter.getFloatTimeDomainData(samples);
    // After a late poll, the meter may have missed a stereo sound.
    const isLate = currentTime - this.#polledAt > samples.length / sampleRate;
    this.#polledAt = currentTime;
    if (isLate || samples.some((sample) => Math.abs(sample) > 1e-20)) this.#stereoUntil = currentTime + tailSeconds;
    else if (this.#stereoUntil !== undefined && currentTime > this.#stereoUntil) this.#release();
  }

  dispose(): void {
    clearTimeout(this.#timer);
    this.#filler.stop();
    this.#delay.disconnect();
    this.#feed.disconnect(this.#tiny);
    this.#feed.disconnect(this.#sides);
  }

  #release(): void {
    this.#stereoUntil = undefined;
    this.#tiny.disconnect();
    this.#timer = setTimeout(() => this.#tiny.connect(this.#delay), RELEASE_MILLISECONDS);
  }
}
