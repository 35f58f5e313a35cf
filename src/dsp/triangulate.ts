// The Delaunay triangulation of directions, which is their convex hull. It grows from an octahedron, a point at a time.
import { inSlices, type Steps } from '../common/steps.js';
import type { Direction } from '../common/types.js';
import { cross, dot, unitVector } from '../common/vectors.js';
import { AXES, type Mesh, Neighbours, STAND_INS } from './mesh.js';

/** The octahedron is small, so that a set which surrounds the head hides it. */
const INNER_RADIUS = 0.25;

/** A pole with no measurement within 30 degrees is a vertex, so that its hole is filled evenly from the rim. */
const HOLE_COSINE = Math.cos(Math.PI / 6);

/** Grids put four points on one circle. Radii that differ this little break the tie. */
const JITTER = 1e-9;
const SAME_COSINE = 1 - 10 * JITTER;

export function* triangulateSteps(directions: readonly Direction[]): Steps<Mesh> {
  const measured = directions.map(unitVector);
  const nearest = (to: number[]): number =>
    measured.reduce((best, point, index) => (dot(point, to) > dot(measured[best], to) ? index : best), 0);
  const axes = Array.from({ length: AXES }, (_, vertex) =>
    [0, 1, 2].map((axis) => (axis === vertex >> 1 ? (-1) ** vertex : 0)),
  );
  const standIns = axes.flatMap((unit, vertex) =>
    Array.from({ length: STAND_INS }, (_, part) =>
      nearest(unit.map((value, axis) => value || (-1) ** (part >> (((axis + 3 - (vertex >> 1)) % 3) - 1)))),
    ),
  );
  const units = [...axes, ...measured];
  const places = units.map((unit, vertex) => {
    const isHole = vertex < AXES && unit[2] !== 0 && dot(measured[nearest(unit)], unit) < HOLE_COSINE;
    const radius = vertex >= AXES || isHole ? 1 + JITTER * Math.sin(vertex * vertex) : INNER_RADIUS;
    return unit.map((value) => value * radius);
  });
  const slots = 3 * 2 * units.length;
  const mesh = {
    points: Float64Array.from(units.flat()),
    corners: new Int32Array(slots),
    across: new Int32Array(slots),
    standIns: Int32Array.from(standIns),
  };
  const hull = new Hull(mesh, places);
  const add = (from: number, to: number): void => {
    for (let index = from; index < to; index++) hull.add(AXES + index, measured[index], units);
  };
  yield* inSlices(measured.length, add, 64);
  return mesh;
}

/** Triangle 0 is always in use, as a place for walks to start. */
class Hull {
  private readonly mesh: Mesh;
  private readonly places: number[][];
  private readonly finder = new Neighbours();
  private readonly spare: number[] = [];
  private triangles = 8;
  private last = 0;

  constructor(mesh: Mesh, places: number[][]) {
    this.mesh = mesh;
    this.places = places;
    for (let octant = 0; octant < 8; octant++) {
      const isMirrored = (octant ^ (octant >> 1) ^ (octant >> 2)) & 1;
      for (const [corner, axis] of (isMirrored ? [0, 2, 1] : [0, 1, 2]).entries()) {
        mesh.corners[3 * octant + corner] = 2 * axis + ((octant >> axis) & 1);
        mesh.across[3 * octant + corner] = octant ^ (1 << axis);
      }
    }
  }

  /** Replaces the triangles that face a point by a fan from it. A direction that is there already is passed over. */
  add(vertex: number, direction: number[], units: number[][]): void {
    const { corners, across } = this.mesh;
    this.finder.direction.set(direction);
    const first = this.finder.locate(this.mesh, this.last);
    const around = corners.subarray(3 * first, 3 * first + 3);
    if (around.some((other) => other >= AXES && dot(units[other], direction) > SAME_COSINE)) return;

    const facing = new Set([first]);
    const rim: { from: number; to: number; outside: number }[] = [];
    for (const triangle of facing) {
      for (let corner = 0; corner < 3; corner++) {
        const outside = across[3 * triangle + corner];
        if (facing.has(outside) || this.faces(outside, this.places[vertex])) facing.add(outside);
        else
          rim.push({
            from: corners[3 * triangle + ((corner + 1) % 3)],
            to: corners[3 * triangle + ((corner + 2) % 3)],
            outside,
          });
      }
    }
    this.spare.push(...[...facing].sort((a, b) => b - a));
    const fan = new Map(rim.map(({ from }) => [from, this.spare.pop() ?? this.triangles++]));
    for (const { from, to, outside } of rim) {
      const [triangle, next] = [fan.get(from) as number, fan.get(to) as number];
      corners.set([vertex, from, to], 3 * triangle);
      across[3 * triangle] = outside;
      across[3 * triangle + 1] = next;
      across[3 * next + 2] = triangle;
      across[3 * outside + ((corners.subarray(3 * outside).indexOf(from) + 1) % 3)] = triangle;
      this.last = triangle;
    }
  }

  private faces(triangle: number, point: number[]): boolean {
    const [a, b, c] = [0, 1, 2].map((corner) =>
      this.places[this.mesh.corners[3 * triangle + corner]].map((value, axis) => value - point[axis]),
    );
    return dot(a, cross(b, c)) < 0;
  }
}
