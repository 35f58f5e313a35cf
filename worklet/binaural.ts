// The processor of createBinaural.
import { Heap } from '../src/memory/heap.js';
import { BaseProcessor, register } from './base-processor.js';
import type { Reply } from './messages.js';
import { Reblocker } from './reblocker.js';
import { BLOCK } from './scene/blocks.js';
import { ScalarSceneKernels } from './scene/kernels.js';
import type { SceneOptions, SceneRequest } from './scene/messages.js';
import { Scene } from './scene/scene.js';

let heap: Heap | undefined;

class BinauralProcessor extends BaseProcessor<SceneRequest> implements AudioWorkletProcessorImpl {
  private scene: Scene | undefined;
  private readonly inputs: Float32Array[];
  private readonly reblocker: Reblocker;
  private readonly blockwise = {
    process: (inputs: Float32Array[], outputs: Float32Array[], _wet: unknown, _dry: unknown, frame: number): void =>
      this.scene?.process(inputs, outputs, frame),
  };
  /** Stands for an input with no source, and for the reblocker's gains, which a scene does not have. */
  private readonly zero = new Float32Array(1);

  constructor({ processorOptions: { simdBinary, maxSources } }: { processorOptions: SceneOptions }) {
    super();
    heap ??= new Heap(simdBinary, ScalarSceneKernels);
    this.inputs = Array.from({ length: maxSources }, () => this.zero);
    this.reblocker = new Reblocker(BLOCK, maxSources, 2);
  }

  process(connected: Float32Array[][], outputs: Float32Array[][]): boolean {
    const { scene, inputs, zero } = this;
    const ears = outputs[0];
    if (!scene || ears.length === 0) return !this.isDisposed;
    const frame = this.beginQuantum(ears[0].length);
    for (let input = 0; input < inputs.length; input++)
      inputs[input] = connected[input].length > 0 ? connected[input][0] : zero;
    if (ears[0].length === BLOCK) scene.process(inputs, ears, frame);
    else this.reblocker.process(this.blockwise, inputs, ears, zero, zero, frame);
    return true;
  }

  protected answer(request: SceneRequest): Reply {
    if (request.type === 'open') this.scene = new Scene(heap as Heap, request.shape, this.inputs.length, sampleRate);
    if (request.type === 'add') this.scene?.add(request);
    if (request.type === 'falloff') this.scene?.setFalloff(request.input, request.falloff);
    if (request.type === 'move') this.scene?.move(request.moves, this.nextFrame);
    if (request.type !== 'fill') return {};
    this.scene?.table.floats.set(request.floats, request.offset);
    return { floats: request.floats };
  }

  protected release(): void {
    this.scene?.dispose();
    this.scene = undefined;
  }
}

register(BinauralProcessor);
