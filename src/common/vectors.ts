import type { Direction } from './types.js';

/** SOFA's axes: x is ahead, y to the left and z up. */
export function unitVector({ azimuthDegrees, elevationDegrees }: Direction): number[] {
  const [azimuth, elevation] = [azimuthDegrees, elevationDegrees].map((degrees) => ((degrees % 360) * Math.PI) / 180);
  return [Math.cos(elevation) * Math.cos(azimuth), Math.cos(elevation) * Math.sin(azimuth), Math.sin(elevation)];
}

export function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

export function cross(a: ArrayLike<number>, b: ArrayLike<number>): number[] {
  return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
}
