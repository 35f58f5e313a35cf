import { describe, expect, it } from 'vitest';
import { usualBytesAllocated } from '../../test/allocation.js';
import { headAt, headResponses, positionOf, USUAL_DIRECTIONS } from '../../test/heads.js';
import { direct, errorDb, noise } from '../../test/signals.js';
import { ScalarSceneKernels } from '../../worklet/scene/kernels.js';
import { Scene } from '../../worklet/scene/scene.js';
import { runNow } from '../common/steps.js';
import { chooseBinary } from '../kernels/binary-text.js';
import { Heap } from '../memory/heap.js';
import { USUAL_FALLOFF } from './places.js';
import { responseTableSteps } from './response-table.js';
import { RELAXED_SIMD_HEX, SIMD_HEX } from './simd-binary.js';

const heaps = {
  simd: new Heap(chooseBinary(RELAXED_SIMD_HEX, SIMD_HEX)),
  scalar: new Heap(undefined, ScalarSceneKernels),
};
const { shape, rows } = runNow(responseTableSteps(headAt(USUAL_DIRECTIONS, 300), 48000));

function sceneOn(backend, sources) {
  const scene = new Scene(heaps[backend], shape, sources, 48000);
  for (const [index, row] of rows.entries()) scene.table.floats.set(row, index * shape.frames);
  return scene;
}

describe.each(['simd', 'scalar'])('%s', (backend) => {
  it.each([
    [75, 30, -120],
    [22, 7, -26],
  ])('filters a source at %d, %d, through a silence', (azimuth, elevation, limitDb) => {
    const scene = sceneOn(backend, 1);
    const position = Object.values(positionOf(azimuth, elevation));
    scene.add({ input: 0, position, orientation: [1, 0, 0], falloff: USUAL_FALLOFF });
    const input = noise(4096, 1).fill(0, 700, 3000);
    const ears = [0, 1].map(() => new Float32Array(4096));
    for (let frame = 0; frame < 4096; frame += 128) {
      const block = (samples) => samples.subarray(frame, frame + 128);
      scene.process([block(input)], ears.map(block), frame);
    }
    for (const [ear, taps] of headResponses(azimuth, elevation, 300).entries()) {
      expect(errorDb(ears[ear], direct(input, taps, 4096))).toBeLessThan(limitDb);
    }
  });

  it('allocates nothing while its sources and its listener move and turn', () => {
    const scene = sceneOn(backend, 4);
    for (const [input, distanceModel] of ['linear', 'exponential'].entries())
      scene.setFalloff(input, { ...USUAL_FALLOFF, distanceModel, coneInnerAngle: 30, coneOuterAngle: 200 });
    const inputs = [1, 2, 3, 4].map((seed) => noise(128, seed));
    const ears = [0, 1].map(() => new Float32Array(128));
    const moves = Array.from({ length: 300 }, (_, n) => [n % 9, 128 * n, ...Object.values(positionOf(7 * n, n / 4))]);
    const run = () => {
      for (let frame = 0; frame < 300 * 128; frame += 128) scene.process(inputs, ears, frame);
    };
    expect(usualBytesAllocated(() => scene.move(Float64Array.from(moves.flat()), 0), run)).toBeLessThan(2000);
  });
});
