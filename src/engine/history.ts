import { MAX_PORTS } from '../common/limits.js';
import { TILE_FLOATS } from '../kernels/geometry.js';
import type { Memory } from '../kernels/kernels.js';
import type { Heap, Region } from '../memory/heap.js';
import { coveringRing, type RingSize } from '../plan/layout.js';
import { type HistoryRecord, MAX_COUNT } from '../plan/records.js';
import { type Access, accessTo, type Runner } from './access.js';

/** The record, and a count for each input. */
const HEADER_FLOATS = TILE_FLOATS + MAX_PORTS;

/** The quanta that a history is given. */
export interface QuantumShape {
  inputs: number;
  quantumFrames: number;
}

/** A quantum, padded to whole vectors. */
export function quantumStride(quantumFrames: number): number {
  return (quantumFrames + 3) & ~3;
}

/** The memory that a history takes. */
export function historyFloats(inputs: number, { frames }: RingSize): number {
  return HEADER_FLOATS + inputs * frames;
}

/** The recent input, as samples. Any number of filters read it, and a new one catches up from it. Only `grow` allocates. */
export class History {
  readonly runner: Runner;
  readonly memory: Memory;
  /** It changes when the history grows. */
  address = 0;
  private readonly access: Access;
  private readonly shape: QuantumShape;
  private region: Region | undefined;
  private unitFrames = 0;

  /** It has no memory until `takeMemory`. */
  constructor(memory: Memory, shape: QuantumShape) {
    this.memory = memory;
    this.access = accessTo(memory);
    this.runner = this.access.runner;
    this.shape = shape;
  }

  /** For how long back the input is known. A filter with no longer a tail can be exact at once. */
  get knownFrames(): number {
    return this.record.knownFrames;
  }

  /** The same, without the silence before the sound began. */
  get heldFrames(): number {
    return this.record.heldFrames;
  }

  get silentFrames(): number {
    return this.record.silentFrames;
  }

  /** Starts empty in `region`, which it now owns. */
  takeMemory(region: Region, { frames, unitFrames }: RingSize): void {
    this.region = region;
    this.address = region.base;
    this.unitFrames = unitFrames;
    const { record, shape } = this;
    record.inputs = shape.inputs;
    record.quantumFrames = shape.quantumFrames;
    record.quantumStride = quantumStride(shape.quantumFrames);
    record.silences = region.base + TILE_FLOATS;
    record.rings = region.base + HEADER_FLOATS;
    record.ringFrames = frames;
    this.reset();
  }

  /** The floats that `grow` would allocate. */
  floatsToGrow(size: RingSize): number {
    const grown = this.sizeFor(size);
    const fits = grown.frames === this.record.ringFrames && grown.unitFrames === this.unitFrames;
    return fits ? 0 : historyFloats(this.shape.inputs, grown);
  }

  /**
   * Makes the rings at least this large. They keep their contents and their head, so the filters on them play on. If older
   * input has been lost, the oldest `edgeFrames`, which those filters must not need, are faded in.
   */
  grow(heap: Heap, size: RingSize, edgeFrames: number): void {
    const floatCount = this.floatsToGrow(size);
    if (floatCount === 0) return;
    const { region } = this;
    const { silences, rings, ringFrames, head, heldFrames, knownFrames, silentFrames } = this.record;
    const { frames, unitFrames } = this.sizeFor(size);
    this.takeMemory(heap.allocate(floatCount), { frames, unitFrames });
    const grown = Object.assign(this.record, { head, heldFrames, knownFrames, silentFrames });
    const { words } = this.memory;
    words.copyWithin(grown.silences, silences, silences + MAX_PORTS);
    const wrapped = Math.max(0, heldFrames - head);
    for (let input = 0; input < this.shape.inputs; input++) {
      const from = rings + input * ringFrames;
      const to = grown.rings + input * frames;
      // A window that reaches a little past the oldest frame must meet silence.
      words.fill(0, to + Math.max(head, frames - wrapped - 2 * unitFrames), to + frames - wrapped);
      words.copyWithin(to, from, from + head);
      words.copyWithin(to + frames - wrapped, from + ringFrames - wrapped, from + ringFrames);
    }
    region?.free();
    if (heldFrames === ringFrames && knownFrames <= heldFrames) this.fadeInOldest(edgeFrames);
  }

  /** Adds the quantum at the address `inlet`. */
  write(inlet: number): void {
    this.runner.remember(this.address, inlet);
  }

  /** Forgets all input. The filters on the history have to be attached again. */
  reset(): void {
    const { record } = this;
    record.head = 0;
    record.heldFrames = 0;
    record.knownFrames = MAX_COUNT;
    record.silentFrames = MAX_COUNT;
    this.memory.words.fill(MAX_COUNT, record.silences, record.silences + MAX_PORTS);
  }

  /** It can take memory again afterwards. */
  freeMemory(): void {
    this.region?.free();
    this.region = undefined;
  }

  private fadeInOldest(frames: number): void {
    const { record } = this;
    const { rings, ringFrames, head, heldFrames } = record;
    const { floats } = this.memory;
    for (let frame = 0; frame < frames; frame++) {
      const gain = Math.sin((Math.PI * frame) / (2 * frames)) ** 2;
      const position = (head - heldFrames + frame + ringFrames) % ringFrames;
      for (let input = 0; input < this.shape.inputs; input++) floats[rings + input * ringFrames + position] *= gain;
    }
    record.knownFrames = Math.min(record.knownFrames, heldFrames - frames);
  }

  private get record(): HistoryRecord {
    return this.access.historyAt(this.address);
  }

  private sizeFor(size: RingSize): RingSize {
    return coveringRing(size, { frames: this.record.ringFrames, unitFrames: this.unitFrames });
  }
}
