// What runner.ts runs on in TypeScript: the scalar kernels of one memory, and that memory as words.
import type { Memory } from '../kernels/heap.js';
import type { Kernels } from '../kernels/kernels.js';

export type Int = number;

export let kernels: Kernels;
let words: Int32Array;

/** Points the runner at a memory. */
export function enter(memory: Memory): void {
  kernels = memory.kernels;
  words = memory.words;
}

export function word(at: Int): Int {
  return words[at];
}

export function setWord(at: Int, value: Int): void {
  words[at] = value;
}
