// AssemblyScript: a scene's module. It has the shared kernels that a scene calls, and one of its own, which
// worklet/scene/kernels.ts describes. The convolver's download holds none of it.
import { bytes, GROUP, im, minusTimes, re, storeGroup, timesPlus } from '../../kernels/assembly/vector';

export { packFirstPass, unpackLastPass } from '../../kernels/assembly/ends';
export { forward } from '../../kernels/assembly/forward';
export { inverse } from '../../kernels/assembly/inverse';
export { copy, mix, sanitize, scale } from '../../kernels/assembly/samples';

/** As in worklet/scene/blocks.ts, but in bytes. */
const SPECTRUM: usize = 1024;

export function addToEars(sums: usize, delayLine: usize, slot: usize, filter: usize, partitions: usize): void {
  for (let partition: usize = 0; partition !== partitions; partition++) {
    const x = bytes(delayLine) + slot * SPECTRUM;
    const left = bytes(filter) + partition * SPECTRUM;
    const right = left + partitions * SPECTRUM;
    for (let at: usize = 0; at !== SPECTRUM; at += GROUP) {
      const xRe = re(x + at);
      const xIm = im(x + at);
      addProduct(bytes(sums) + at, xRe, xIm, left + at);
      addProduct(bytes(sums) + SPECTRUM + at, xRe, xIm, right + at);
    }
    slot = slot + 1 === partitions ? 0 : slot + 1;
  }
}

function addProduct(sum: usize, xRe: v128, xIm: v128, h: usize): void {
  const hRe = re(h);
  const hIm = im(h);
  storeGroup(
    sum,
    minusTimes(timesPlus(xRe, hRe, re(sum)), xIm, hIm),
    timesPlus(xIm, hRe, timesPlus(xRe, hIm, im(sum))),
  );
}
