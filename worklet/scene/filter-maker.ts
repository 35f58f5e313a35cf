import { Neighbours } from '../../src/dsp/mesh.js';
import type { Memory } from '../../src/kernels/kernels.js';
import { BLOCK, type BlockTransforms, SPECTRUM } from './blocks.js';
import type { Listener } from './listener.js';
import { PHASES, type TableShape } from './messages.js';
import type { Source } from './source.js';

/** A source that is 180 dB down is silent, so that no product is a slow denormal. */
const MIN_GAIN = 1e-9;

/** Makes a source's filter: its neighbours in the table, moved to their mean time of arrival, mixed, and transformed. */
export class FilterMaker {
  private readonly memory: Memory;
  private readonly transforms: BlockTransforms;
  private readonly shape: TableShape;
  private readonly table: number;
  private readonly partitions: number;
  private readonly neighbours = new Neighbours();
  /** One ear's taps, a block of zeros, and a gain. */
  private readonly taps: number;

  static floats(partitions: number): number {
    return (partitions + 2) * BLOCK;
  }

  constructor(memory: Memory, at: number, transforms: BlockTransforms, shape: TableShape, table: number) {
    this.memory = memory;
    this.transforms = transforms;
    this.shape = shape;
    this.table = table;
    this.partitions = Math.ceil(shape.frames / BLOCK) | 0;
    this.taps = at;
  }

  make(source: Source, listener: Listener): void {
    this.weigh(source, listener);
    const { taps, partitions } = this;
    for (let ear = 0; ear < 2; ear++) {
      this.mixEar(ear);
      for (let partition = 0; partition < partitions; partition++) {
        const spectrum = source.filter + (ear * partitions + partition) * SPECTRUM;
        this.transforms.forward(taps + partition * BLOCK, taps + partitions * BLOCK, spectrum);
      }
    }
  }

  /** Finds the neighbours, and scales their weights by the source's gain. */
  private weigh(source: Source, listener: Listener): void {
    const { neighbours } = this;
    const { direction, weights } = neighbours;
    listener.see(source.position.value, direction);
    const distance = Math.sqrt(direction[0] * direction[0] + direction[1] * direction[1] + direction[2] * direction[2]);
    // As for PannerNode, a source inside the head is straight ahead.
    const hasDirection = distance > 0 && distance < Infinity;
    for (let axis = 0; axis < 3; axis++)
      direction[axis] = hasDirection ? direction[axis] / distance : axis === 0 ? 1 : 0;
    source.triangle = neighbours.find(this.shape.mesh, source.triangle);
    source.falloff.update(source.position.value, source.orientation.value, listener.tracks[0].value);
    const { gain } = source.falloff;
    if (!(gain > MIN_GAIN)) neighbours.count = 0;
    for (let index = 0; index < neighbours.count; index++) weights[index] *= gain;
  }

  private mixEar(ear: number): void {
    const { taps, partitions } = this;
    const { floats, kernels } = this.memory;
    const { measurements, weights, count } = this.neighbours;
    const { arrivals, frames } = this.shape;
    const gain = taps + (partitions + 1) * BLOCK;
    let weighted = 0;
    let total = 0;
    for (let index = 0; index < count; index++) {
      weighted += weights[index] * arrivals[2 * measurements[index] + ear];
      total += weights[index];
    }
    for (let partition = 0; partition < partitions; partition++)
      kernels.copy(taps + partition * BLOCK, gain - BLOCK, BLOCK);
    for (let index = 0; index < count; index++) {
      const response = 2 * measurements[index] + ear;
      const phases = Math.round(PHASES * (weighted / total - arrivals[response])) | 0;
      const shift = Math.floor(phases / PHASES) | 0;
      const row = this.table + (response * PHASES + phases - shift * PHASES) * frames;
      const first = Math.max(0, shift);
      floats[gain] = weights[index];
      kernels.mix(taps + first, row + first - shift, gain, Math.max(0, frames - Math.abs(shift)), 1);
    }
    kernels.sanitize(taps, partitions * BLOCK);
  }
}
