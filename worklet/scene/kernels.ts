// The one kernel that only a scene has. src/binaural/assembly/ holds its SIMD twin.
import { binOffset } from '../../src/kernels/geometry.js';
import type { Kernels } from '../../src/kernels/kernels.js';
import { ScalarKernels } from '../../src/kernels/scalar/index.js';
import { BLOCK, SPECTRUM } from './blocks.js';

export interface SceneKernels extends Kernels {
  /**
   * Adds a source's products to the two spectra at `sums`, left ear first. `filter` holds the left ear's partitions and
   * then the right's. The first meets the spectrum in `slot` of the delay line, and the others those after it.
   */
  addToEars(sums: number, delayLine: number, slot: number, filter: number, partitions: number): void;
}

export class ScalarSceneKernels extends ScalarKernels implements SceneKernels {
  addToEars(sums: number, delayLine: number, slot: number, filter: number, partitions: number): void {
    const f = this.memory.floats;
    for (let index = 0; index < 2 * partitions; index++) {
      const sum = index < partitions ? sums : sums + SPECTRUM;
      const x = delayLine + ((slot + index) % partitions) * SPECTRUM;
      const h = filter + index * SPECTRUM;
      for (let bin = 0; bin < BLOCK; bin++) {
        const at = binOffset(bin);
        const xRe = f[x + at],
          xIm = f[x + at + 4],
          hRe = f[h + at],
          hIm = f[h + at + 4];
        f[sum + at] += xRe * hRe - xIm * hIm;
        f[sum + at + 4] += xRe * hIm + xIm * hRe;
      }
    }
  }
}
