// Real spherical harmonics up to the third order, in the order (ACN) and at the scale (SN3D) of AmbiX.
import { dot } from '../common/vectors.js';

/** Their values in the direction of a unit vector: ahead, left and up. */
export function harmonicsAt([x, y, z]: readonly number[], order: number): number[] {
  const [root3, root15] = [Math.sqrt(3), Math.sqrt(15)];
  const [outer, inner] = [Math.sqrt(5 / 8), Math.sqrt(3 / 8)];
  return [
    [1],
    [y, z, x],
    [root3 * x * y, root3 * y * z, (3 * z * z - 1) / 2, root3 * x * z, (root3 * (x * x - y * y)) / 2],
    [
      outer * y * (3 * x * x - y * y),
      root15 * x * y * z,
      inner * y * (5 * z * z - 1),
      (z * (5 * z * z - 3)) / 2,
      inner * x * (5 * z * z - 1),
      (root15 * z * (x * x - y * y)) / 2,
      outer * x * (x * x - 3 * y * y),
    ],
  ]
    .slice(0, order + 1)
    .flat();
}

export function degreeOf(channel: number): number {
  return Math.floor(Math.sqrt(channel));
}

/** Unit vectors that are spread evenly, along a Fibonacci spiral. */
export function evenDirections(count: number): number[][] {
  return Array.from({ length: count }, (_, index) => {
    const z = 1 - (2 * index + 1) / count;
    const angle = index * Math.PI * (3 - Math.sqrt(5));
    return [Math.sqrt(1 - z * z) * Math.cos(angle), Math.sqrt(1 - z * z) * Math.sin(angle), z];
  });
}

/**
 * The matrix that takes values in some directions to the harmonics that fit them best: a row for each harmonic.
 * `rows` are the harmonics in each direction, and `penaltyOf` weighs the size of each harmonic against the error.
 */
export function fittingMatrix(
  rows: readonly number[][],
  weights: readonly number[],
  penaltyOf: (channel: number) => number,
): Float64Array[] {
  const size = rows[0].length;
  // The normal equations, each followed by its right-hand sides. They are positive definite, so no pivot is small.
  const system = rows[0].map((_, channel) => {
    const equation = new Float64Array(size + rows.length);
    equation[channel] = penaltyOf(channel);
    for (const [index, row] of rows.entries()) {
      equation[size + index] = weights[index] * row[channel];
      for (let other = 0; other < size; other++) equation[other] += equation[size + index] * row[other];
    }
    return equation;
  });
  for (const [pivot, equation] of system.entries()) {
    for (const other of system) {
      const factor = other === equation ? 1 - 1 / equation[pivot] : other[pivot] / equation[pivot];
      for (let at = 0; at < other.length; at++) other[at] -= factor * equation[at];
    }
  }
  return system.map((equation) => equation.subarray(size));
}

/** Enough directions to pin the third order down. */
const SAMPLED = evenDirections(32);

/** Returns a function that gives M, such that harmonic k on some axes is the sum of M[k][j] times harmonic j on the usual ones. */
export function rotator(order: number): (axes: readonly number[][]) => number[][] {
  const rows = SAMPLED.map((direction) => harmonicsAt(direction, order));
  const fit = fittingMatrix(
    rows,
    SAMPLED.map(() => 1),
    () => 0,
  );
  return (axes) => {
    const turned = SAMPLED.map((direction) =>
      harmonicsAt(
        axes.map((axis) => dot(axis, direction)),
        order,
      ),
    );
    // A turn never mixes degrees.
    return fit.map((_, k) =>
      fit.map((weights, j) =>
        degreeOf(j) === degreeOf(k) ? turned.reduce((total, row, index) => total + weights[index] * row[k], 0) : 0,
      ),
    );
  };
}
