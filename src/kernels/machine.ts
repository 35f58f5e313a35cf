// What runner.ts runs on in TypeScript: the scalar kernels of one block, and that block as words.
import type { Kernels } from './kernels.js';

export type Int = number;

export let kernels: Kernels;
let words: Int32Array;

/** Points the runner at a block. */
export function enter(blockKernels: Kernels, blockWords: Int32Array): void {
  kernels = blockKernels;
  words = blockWords;
}

export function word(at: Int): Int {
  return words[at];
}

export function setWord(at: Int, value: Int): void {
  words[at] = value;
}
