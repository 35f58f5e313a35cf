import { MAX_PORTS } from '../common/limits.js';
import { TILE_FLOATS } from '../kernels/geometry.js';
import type { Memory } from '../kernels/kernels.js';
import type { Heap, Room } from '../memory/heap.js';
import { coveringRing, type RingSize } from '../plan/layout.js';
import { FOREVER, type HistoryRecord } from '../plan/records.js';
import { type Access, accessTo, type Runner } from './access.js';

/** The record, and a count for each input. */
const HEADER_FLOATS = TILE_FLOATS + MAX_PORTS;

/** The blocks that a history is given. */
export interface BlockShape {
  inputs: number;
  blockFrames: number;
}

/** A block, padded to whole vectors. */
export function blockStride(blockFrames: number): number {
  return (blockFrames + 3) & ~3;
}

/** The room that a history takes. */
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
  private readonly shape: BlockShape;
  private room: Room | undefined;
  private unitFrames = 0;

  /** It has no memory until it is placed. */
  constructor(memory: Memory, shape: BlockShape) {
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

  /** Starts empty in `room`, and takes that over. */
  place(room: Room, { frames, unitFrames }: RingSize): void {
    this.room = room;
    this.address = room.base;
    this.unitFrames = unitFrames;
    const { record, shape } = this;
    record.inputs = shape.inputs;
    record.blockFrames = shape.blockFrames;
    record.blockStride = blockStride(shape.blockFrames);
    record.silences = room.base + TILE_FLOATS;
    record.rings = room.base + HEADER_FLOATS;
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
    const { room } = this;
    const { silences, rings, ringFrames, head, heldFrames, knownFrames, silentFrames } = this.record;
    const { frames, unitFrames } = this.sizeFor(size);
    this.place(heap.allocate(floatCount), { frames, unitFrames });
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
    room?.free();
    if (heldFrames === ringFrames && knownFrames <= heldFrames) this.fadeInOldest(edgeFrames);
  }

  /** Adds the block at the address `inlet`. */
  write(inlet: number): void {
    this.runner.remember(this.address, inlet);
  }

  /** Forgets all input. The filters on the history have to be attached again. */
  reset(): void {
    const { record } = this;
    record.head = 0;
    record.heldFrames = 0;
    record.knownFrames = FOREVER;
    record.silentFrames = FOREVER;
    this.memory.words.fill(FOREVER, record.silences, record.silences + MAX_PORTS);
  }

  /** Gives up its memory. It can be placed again. */
  vacate(): void {
    this.room?.free();
    this.room = undefined;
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
