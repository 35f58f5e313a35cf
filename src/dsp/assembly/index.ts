// AssemblyScript: the inner loop of ../tiles.ts. It is a module of its own, so that only those who resample download it.

/** Fills one tile's four outputs in each of three lanes. Addresses and distances are in bytes. */
export function filterTile(
  weights: usize,
  end: usize,
  inputs: usize,
  inputGap: usize,
  outputs: usize,
  outputGap: usize,
): void {
  // Even and odd inputs have sums of their own, so that no addition waits for another.
  let a = f32x4.splat(0),
    b = a,
    c = a,
    oddA = a,
    oddB = a,
    oddC = a;
  for (; weights < end; weights += 32, inputs += 8) {
    const even = v128.load(weights);
    const odd = v128.load(weights, 16);
    a = addProduct(a, even, inputs);
    b = addProduct(b, even, inputs + inputGap);
    c = addProduct(c, even, inputs + 2 * inputGap);
    oddA = addProduct(oddA, odd, inputs + 4);
    oddB = addProduct(oddB, odd, inputs + inputGap + 4);
    oddC = addProduct(oddC, odd, inputs + 2 * inputGap + 4);
  }
  v128.store(outputs, f32x4.add(a, oddA));
  v128.store(outputs + outputGap, f32x4.add(b, oddB));
  v128.store(outputs + 2 * outputGap, f32x4.add(c, oddC));
}

function addProduct(sum: v128, weights: v128, input: usize): v128 {
  return f32x4.add(sum, f32x4.mul(weights, v128.load32_splat(input)));
}
