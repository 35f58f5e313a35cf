// AssemblyScript's Math works in float64, so these stand in for it.
import { Int } from '../../kernels/int.js';

export function least(a: Int, b: Int): Int {
  if (a < b) return a;
  return b;
}

export function most(a: Int, b: Int): Int {
  return a + b - least(a, b);
}
