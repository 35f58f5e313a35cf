import { GLIDE_SECONDS, glide } from '../common/glide.js';

export const INPUTS = [1, 2, 'sum', 'stereo'] as const;

/** Which of a device's channels to take. */
export type MicrophoneInput = (typeof INPUTS)[number];

/** For each side, the gains of the first channel, of the second, and of the second or else the only one. */
const GAINS: Record<MicrophoneInput, number[]> = {
  1: [1, 0, 0, 1, 0, 0],
  2: [0, 0, 1, 0, 0, 1],
  sum: [1, 1, 0, 1, 1, 0],
  stereo: [1, 0, 0, 0, 0, 1],
};

/** Picks channels by what really arrives, because Safari's tracks do not state how many they have. */
export class InputRouter {
  readonly entry: GainNode;
  /** The chosen input, on two channels. */
  readonly selected: AudioNode;
  readonly output: GainNode;
  readonly #gains: AudioParam[];
  #input: MicrophoneInput | undefined;

  constructor(context: BaseAudioContext) {
    this.entry = new GainNode(context, { channelCountMode: 'clamped-max', channelInterpretation: 'discrete' });
    this.output = new GainNode(context, { channelCountMode: 'explicit' });
    const splitter = (): AudioNode => new ChannelSplitterNode(context, { numberOfOutputs: 2 });
    const plain = this.entry.connect(splitter());
    const widened = this.entry.connect(new GainNode(context, { channelCountMode: 'explicit' })).connect(splitter());
    const sides = new ChannelMergerNode(context, { numberOfInputs: 2 });
    sides.connect(this.output);
    this.selected = sides;
    this.#gains = GAINS[1].map((_, path) => {
      const node = new GainNode(context);
      (path % 3 === 2 ? widened : plain).connect(node, Math.min(1, path % 3)).connect(sides, 0, Math.floor(path / 3));
      return node.gain;
    });
  }

  route(input: MicrophoneInput): void {
    const { context } = this.output;
    const seconds = this.#input !== undefined && context.state === 'running' ? GLIDE_SECONDS : 0;
    this.#input = input;
    for (const [path, gain] of this.#gains.entries()) glide(context, gain, GAINS[input][path], { seconds });
    // The count changes only while both sides are the same, which cannot be heard.
    const setWidth = (): void => {
      if (this.#input === input) this.output.channelCount = input === 'stereo' ? 2 : 1;
    };
    if (seconds === 0 || input === 'stereo') setWidth();
    else setTimeout(setWidth, 2000 * seconds);
  }
}
