import { GCProfiler, getHeapStatistics } from 'node:v8';

/** Code that is not compiled yet boxes its numbers, so there are rounds to warm up in. */
const WARM_ROUNDS = 40;
const COUNTED_ROUNDS = 15;

/**
 * The bytes that each of some rounds of `work` allocated, in order of size. `setUp` runs before each, and is not counted.
 * Reading the heap's size takes a few hundred bytes. A round that met a collection is run again.
 */
function bytesAllocated(setUp: () => void, work: () => void, warmRounds: number): number[] {
  const counts: number[] = [];
  for (let round = 0; counts.length < COUNTED_ROUNDS && round < 10 * warmRounds; round++) {
    setUp();
    const profiler = new GCProfiler();
    profiler.start();
    const before = getHeapStatistics().used_heap_size;
    work();
    const bytes = getHeapStatistics().used_heap_size - before;
    if (profiler.stop().statistics.length === 0 && round >= warmRounds) counts.push(bytes);
  }
  return counts.length === COUNTED_ROUNDS ? counts.sort((a, b) => a - b) : [Infinity];
}

/** The third largest: the compiler may still finish a function in a round or two, which counts towards the heap. */
export function usualBytesAllocated(setUp: () => void, work: () => void, warmRounds = WARM_ROUNDS): number {
  const counts = bytesAllocated(setUp, work, warmRounds);
  return counts.at(-3) ?? Infinity;
}
