// The audio thread's entry. It is built into one ASCII file with no import or export, which any host can load.

import { CatchUpBudget } from '../src/changes/catch-up-budget.js';
import { ScalarKernels } from '../src/kernels/scalar/index.js';
import { Heap } from '../src/memory/heap.js';
import { Mixer } from '../src/mixer/mixer.js';
import { BaseProcessor, register } from './base-processor.js';
import type { ChangeReport, ProcessorOptions, Reply, Request } from './messages.js';
import { Reblocker } from './reblocker.js';
import { Receiver } from './receiver.js';

/** One heap, and one budget for catching up, serve every node in the scope. */
let heap: Heap | undefined;
let budget: CatchUpBudget | undefined;

class ConvolverProcessor extends BaseProcessor<Request> implements AudioWorkletProcessorImpl {
  // Each parameter costs the browser about 0.4 µs a quantum, so bypass and reset are messages.
  static readonly parameterDescriptors = [
    { name: 'wet', defaultValue: 1 },
    { name: 'dry', defaultValue: 0 },
  ];

  private mixer: Mixer | undefined;
  private receiver: Receiver | undefined;
  private readonly quantumFrames: number;
  /** Where a mono input feeds both sides: room to list it twice. */
  private readonly doubled: Float32Array[] | undefined;
  private readonly reblocker: Reblocker | undefined;
  /** Where there is no dry path: the gain that stands in for the parameter. */
  private readonly noDry = new Float32Array(1);

  constructor({ processorOptions }: { processorOptions: ProcessorOptions }) {
    super();
    const { inputs, quantumFrames, outputs, simdBinary, copiesMono, isQuantumUnknown, isOffline } = processorOptions;
    heap ??= new Heap(simdBinary, ScalarKernels);
    budget ??= new CatchUpBudget(isOffline);
    this.mixer = new Mixer(processorOptions, heap, budget, (order, state) =>
      this.report<ChangeReport>({ order, state }),
    );
    this.receiver = new Receiver(heap, this.mixer, isOffline, sampleRate);
    this.quantumFrames = quantumFrames;
    if (isQuantumUnknown) this.reblocker = new Reblocker(quantumFrames, inputs, outputs);
    if (copiesMono) this.doubled = new Array(inputs).fill(new Float32Array(0));
  }

  process(inputs: Float32Array[][], outputs: Float32Array[][], parameters: Record<string, Float32Array>): boolean {
    const { mixer } = this;
    if (!mixer) return false;
    // Some versions of Chromium give an output no channels while it is not connected.
    if (outputs[0].length === 0) return true;
    const frame = mixer.needsTime ? this.beginQuantum(outputs[0][0].length) : 0;
    // An input with no active source has no channels. It counts as silence, so the tail rings on.
    const input = this.doubled && inputs[0].length === 1 ? this.doubled.fill(inputs[0][0]) : inputs[0];
    const { wet } = parameters;
    const dry = mixer.hasDryPath ? parameters.dry : this.noDry;
    if (this.reblocker && outputs[0][0].length !== this.quantumFrames)
      this.reblocker.process(mixer, input, outputs[0], wet, dry, frame);
    else mixer.process(input, outputs[0], wet, dry, frame);
    return true;
  }

  protected answer(request: Request): Reply {
    return this.receiver?.answer(request, this.nextFrame) ?? {};
  }

  protected release(): void {
    this.receiver?.dispose();
    this.mixer?.dispose();
    this.receiver = undefined;
    this.mixer = undefined;
  }
}

register(ConvolverProcessor);
