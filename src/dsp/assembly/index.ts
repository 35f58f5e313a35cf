// AssemblyScript: the inner loop of ../tiles.ts. It is a module of its own, so that only those who resample download it.

import { timesPlus } from '../../kernels/assembly/vector';

/** Fills one tile's eight outputs in each of three lanes. Addresses and distances are in bytes. */
export function filterTile(
  weights: usize,
  end: usize,
  inputs: usize,
  inputGap: usize,
  outputs: usize,
  outputGap: usize,
): void {
  let lowA = f32x4.splat(0),
    lowB = lowA,
    lowC = lowA,
    highA = lowA,
    highB = lowA,
    highC = lowA;
  for (; weights < end; weights += 32, inputs += 4) {
    const low = v128.load(weights);
    const high = v128.load(weights, 16);
    const a = v128.load32_splat(inputs);
    const b = v128.load32_splat(inputs + inputGap);
    const c = v128.load32_splat(inputs + 2 * inputGap);
    lowA = addProduct(lowA, low, a);
    highA = addProduct(highA, high, a);
    lowB = addProduct(lowB, low, b);
    highB = addProduct(highB, high, b);
    lowC = addProduct(lowC, low, c);
    highC = addProduct(highC, high, c);
  }
  storeLane(outputs, lowA, highA);
  storeLane(outputs + outputGap, lowB, highB);
  storeLane(outputs + 2 * outputGap, lowC, highC);
}

function addProduct(sum: v128, weights: v128, input: v128): v128 {
  return timesPlus(weights, input, sum);
}

function storeLane(outputs: usize, low: v128, high: v128): void {
  v128.store(outputs, low);
  v128.store(outputs, high, 16);
}
