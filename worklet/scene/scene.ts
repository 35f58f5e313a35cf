// Many sources to two ears, by uniformly partitioned overlap-save.
//
// Each source is transformed once, and its products go into sums that all sources share, so that each ear is transformed
// back once. A source that glides is filtered twice, into the two sums of its block of the glide, which are crossfaded.
import type { Allocation, Heap } from '../../src/memory/heap.js';
import { BLOCK, BlockTransforms, SPECTRUM } from './blocks.js';
import { FilterMaker } from './filter-maker.js';
import type { SceneKernels } from './kernels.js';
import { Listener } from './listener.js';
import { type Falloff, MOVE_VALUES, type NewSource, PHASES, type TableShape } from './messages.js';
import { Source } from './source.js';
import type { Track } from './track.js';

/** Shorter than a frame of a 60 Hz display, so that each move is reached before the next. */
const GLIDE_SECONDS = 0.011;

export class Scene {
  readonly table: Allocation;
  private readonly state: Allocation;
  private readonly listener = new Listener();
  private readonly sources: Source[];
  private readonly transforms: BlockTransforms;
  private readonly maker: FilterMaker;
  private readonly partitions: number;
  private readonly glideBlocks: number;
  /** Sum 0 is for sources at rest. Sums 2n - 1 and 2n are the new and the old filters in block n of a glide. */
  private readonly sums: number;
  private readonly isSumUsed: Uint8Array;
  /** A block of gains for each sum. */
  private readonly curves: number;
  private readonly block: number;
  private readonly outlet: number;
  private outletViews: Float32Array[] = [];

  constructor(heap: Heap, shape: TableShape, maxSources: number, sampleRate: number) {
    const partitions = Math.ceil(shape.frames / BLOCK) | 0;
    this.partitions = partitions;
    this.glideBlocks = Math.max(2, Math.round((GLIDE_SECONDS * sampleRate) / BLOCK)) | 0;
    const sumCount = 1 + 2 * this.glideBlocks;
    this.isSumUsed = new Uint8Array(sumCount);
    const sizes = [
      BlockTransforms.FLOATS,
      FilterMaker.floats(partitions),
      sumCount * 2 * SPECTRUM,
      sumCount * BLOCK,
      BLOCK,
      2 * BLOCK,
      maxSources * Source.floats(partitions),
    ];
    const floatsBefore = (index: number): number => sizes.slice(0, index).reduce((sum, size) => sum + size, 0);
    this.state = heap.allocate(floatsBefore(sizes.length));
    try {
      this.table = heap.allocate(shape.arrivals.length * PHASES * shape.frames);
    } catch (error) {
      this.state.free();
      throw error;
    }
    const { memory, base } = this.state;
    this.state.floats.fill(0);
    const [transforms, maker, sums, curves, block, outlet, sources] = sizes.map(
      (_, index) => (base + floatsBefore(index)) | 0,
    );
    this.transforms = new BlockTransforms(memory, transforms);
    this.maker = new FilterMaker(memory, maker, this.transforms, shape, this.table.base);
    this.sums = sums;
    this.curves = curves;
    this.block = block;
    this.outlet = outlet;
    this.sources = Array.from(
      { length: maxSources },
      (_, input) => new Source(sources + input * Source.floats(partitions), partitions),
    );
    this.writeCurves(memory.floats);
    this.state.keepViews(() => {
      const viewsAt = (at: number): Float32Array[] =>
        [at, at + BLOCK].map((from) => memory.floats.subarray(from, from + BLOCK));
      this.outletViews = viewsAt(outlet);
      for (const { views, blocks } of this.sources) views.splice(0, 2, ...viewsAt(blocks));
    });
  }

  add({ input, position, orientation, falloff }: NewSource): void {
    const source = this.sources[input];
    source.position.reset(position);
    source.orientation.reset(orientation);
    source.turns = false;
    this.setFalloff(input, falloff);
  }

  setFalloff(input: number, falloff: Falloff): void {
    this.sources[input].falloff.set(falloff);
    this.sources[input].hasMoved = true;
  }

  move(moves: Float64Array, now: number): void {
    for (let at = 0; at < moves.length; at += MOVE_VALUES) this.trackAt(moves[at]).add(moves, at + 1, now);
  }

  /** One block. An input of any other length is silence. */
  process(inputs: Float32Array[], outputs: Float32Array[], frame: number): void {
    const { sources } = this;
    const hasListenerMoved = this.listener.advance(frame);
    for (let input = 0; input < sources.length; input++) {
      const source = sources[input];
      if (source.position.advance(frame) || hasListenerMoved) source.hasMoved = true;
      if (source.turns && source.orientation.advance(frame) && source.falloff.hasCone) source.hasMoved = true;
      if (inputs[input].length === BLOCK || source.blocksLeft > 0) this.play(source, inputs[input]);
    }
    this.sumToOutlet();
    outputs[0].set(this.outletViews[0]);
    outputs[1].set(this.outletViews[1]);
  }

  dispose(): void {
    this.state.free();
    this.table.free();
  }

  private trackAt(index: number): Track {
    const { sources, listener } = this;
    if (index < sources.length) return sources[index].position;
    if (index < sources.length + listener.tracks.length) return listener.tracks[index - sources.length];
    const source = sources[index - sources.length - listener.tracks.length];
    source.turns = true;
    return source.orientation;
  }

  private play(source: Source, samples: Float32Array): void {
    const { partitions } = this;
    const wasSilent = source.blocksLeft === 0;
    source.newer ^= 1;
    const newer = source.blocks + source.newer * BLOCK;
    if (samples.length === BLOCK) source.views[source.newer].set(samples);
    else source.views[source.newer].fill(0);
    // The tail is followed until the delay line holds only zeros, so that nothing needs clearing later.
    if (this.state.memory.kernels.sanitize(newer, BLOCK)) source.blocksLeft = partitions + 1;
    else if (wasSilent) return;
    else source.blocksLeft--;

    if (wasSilent) source.glideBlock = 0;
    if (wasSilent || (source.hasMoved && source.glideBlock === 0)) this.renewFilter(source, wasSilent);
    source.slot = (source.slot + partitions - 1) % partitions;
    this.transforms.forward(
      source.blocks + (source.newer ^ 1) * BLOCK,
      newer,
      source.delayLine + source.slot * SPECTRUM,
    );
    const { glideBlock } = source;
    this.accumulate(source, source.filter, glideBlock === 0 ? 0 : 2 * glideBlock - 1);
    if (glideBlock === 0) return;
    this.accumulate(source, source.oldFilter, 2 * glideBlock);
    source.glideBlock = glideBlock < this.glideBlocks ? glideBlock + 1 : 0;
  }

  /** A source that was silent has nothing to glide from. */
  private renewFilter(source: Source, wasSilent: boolean): void {
    const { filter } = source;
    source.filter = source.oldFilter;
    source.oldFilter = filter;
    source.hasMoved = false;
    source.glideBlock = wasSilent ? 0 : 1;
    this.maker.make(source, this.listener);
  }

  private accumulate(source: Source, filter: number, index: number): void {
    const { floats, kernels } = this.state.memory;
    const sums = this.sums + index * 2 * SPECTRUM;
    if (!this.isSumUsed[index]) floats.fill(0, sums, sums + 2 * SPECTRUM);
    (kernels as SceneKernels).addToEars(sums, source.delayLine, source.slot, filter, this.partitions);
    this.isSumUsed[index] = 1;
  }

  private sumToOutlet(): void {
    const { isSumUsed, block, outlet } = this;
    const { kernels } = this.state.memory;
    let adding = 0;
    for (let index = 0; index < isSumUsed.length; index++) {
      if (!isSumUsed[index]) continue;
      for (let ear = 0; ear < 2; ear++) {
        this.transforms.inverse(this.sums + (2 * index + ear) * SPECTRUM, block);
        kernels.scale(outlet + ear * BLOCK, block, this.curves + index * BLOCK, 1, BLOCK, adding);
      }
      isSumUsed[index] = 0;
      adding = 1;
    }
    for (let ear = 0; ear < 2 && !adding; ear++) this.outletViews[ear].fill(0);
  }

  /** Raised cosines, which also undo the transforms' gain. */
  private writeCurves(floats: Float32Array): void {
    const { curves, glideBlocks } = this;
    floats.fill(1 / BLOCK, curves, curves + BLOCK);
    for (let frame = 0; frame < glideBlocks * BLOCK; frame++) {
      const rise = Math.sin((Math.PI * (frame + 0.5)) / (2 * glideBlocks * BLOCK)) ** 2;
      const at = curves + (1 + Math.floor(frame / BLOCK)) * BLOCK + frame;
      floats[at] = rise / BLOCK;
      floats[at + BLOCK] = (1 - rise) / BLOCK;
    }
  }
}
