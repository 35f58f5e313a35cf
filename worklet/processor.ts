// The audio thread's entry. It is built into one ASCII file with no import or export, which any host can load.

import { Heap } from '../src/kernels/heap.js';
import { ScalarKernels } from '../src/kernels/scalar/index.js';
import { CatchUpBudget } from '../src/mixer/catch-up-budget.js';
import { Mixer } from '../src/mixer/mixer.js';
import type { ProcessorOptions, Request } from './messages.js';
import { Reblocker } from './reblocker.js';
import { Receiver } from './receiver.js';
import { register } from './register.js';

/** One heap, and one budget for catching up, serve every node in the scope. */
let heap: Heap | undefined;
const budget = new CatchUpBudget();

class ConvolverProcessor extends AudioWorkletProcessor implements AudioWorkletProcessorImpl {
  // Each parameter costs the browser about 0.4 µs a quantum, so bypass and reset are messages.
  static readonly parameterDescriptors = [
    { name: 'wet', defaultValue: 1 },
    { name: 'dry', defaultValue: 0 },
  ];

  private mixer: Mixer | undefined;
  private readonly blockFrames: number;
  /** Where a mono input feeds both sides: room to list it twice. */
  private readonly doubled: Float32Array[] | undefined;
  private readonly reblocker: Reblocker | undefined;
  private nextFrame = 0;

  constructor({ processorOptions }: { processorOptions: ProcessorOptions }) {
    super();
    const { inputs, blockFrames, outputs, simdBinary, copiesMono, isQuantumUnknown } = processorOptions;
    heap ??= new Heap(simdBinary, ScalarKernels);
    this.mixer = new Mixer(processorOptions, heap, budget);
    this.blockFrames = blockFrames;
    if (isQuantumUnknown) this.reblocker = new Reblocker(blockFrames, inputs, outputs);
    if (copiesMono) this.doubled = new Array(inputs).fill(new Float32Array(0));

    // Replies come from here, because `process` does not run in a suspended or unstarted context.
    const receiver = new Receiver(heap, this.mixer, inputs, sampleRate);
    this.port.onmessage = ({ data }: MessageEvent<Request>) => {
      if (data.type === 'dispose') {
        receiver.dispose();
        this.dispose();
      } else {
        const reply = receiver.answer(data, currentFrame);
        this.port.postMessage(reply, reply.floats ? [reply.floats.buffer] : []);
      }
    };
  }

  process(inputs: Float32Array[][], outputs: Float32Array[][], parameters: Record<string, Float32Array>): boolean {
    const { mixer } = this;
    if (!mixer) return false;
    let frame = 0;
    if (mixer.needsTime) {
      // Chromium's currentFrame stands still for a quantum when the main thread holds the graph's lock.
      frame = Math.max(currentFrame, this.nextFrame);
      this.nextFrame = frame + outputs[0][0].length;
    }
    // An input with no active source has no channels. It counts as silence, so the tail rings on.
    const input = this.doubled && inputs[0].length === 1 ? this.doubled.fill(inputs[0][0]) : inputs[0];
    const { wet, dry } = parameters;
    if (this.reblocker && outputs[0][0].length !== this.blockFrames)
      this.reblocker.process(mixer, input, outputs[0], wet, dry, frame);
    else mixer.process(input, outputs[0], wet, dry, frame);
    return true;
  }

  /** Chromium keeps a finished context's processors alive, so every path to the memory is cut here. */
  private dispose(): void {
    this.mixer?.dispose();
    this.mixer = undefined;
    this.port.onmessage = null;
    this.port.close();
  }
}

register(ConvolverProcessor);
