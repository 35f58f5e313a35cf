// Triangles that cover a sphere, and the weights of the measured directions around any other. Nothing here allocates.

/**
 * The first vertices lie on the axes, as +x -x +y -y +z -z, and are not measured. They keep a set that is one ring, or half
 * a sphere, closed around the head. Each stands for the mean of a few measurements.
 */
export const AXES = 6;
export const STAND_INS = 4;

/** Plain arrays, so that it can be sent to a worklet. Measurement `n` is vertex `AXES + n`. */
export interface Mesh {
  /** Each vertex's direction, as x, y, z of length 1. */
  points: Float64Array;
  /** Each triangle's three vertices, anticlockwise from outside. */
  corners: Int32Array;
  /** For each corner, the triangle across the opposite side. */
  across: Int32Array;
  standIns: Int32Array;
}

/** Below this, a weight is only rounding. */
const MIN_WEIGHT = 1e-7;

export class Neighbours {
  /** What to look for. Any length but 0 will do. */
  readonly direction = new Float64Array(3);
  readonly measurements = new Int32Array(3 * STAND_INS);
  /** They sum to 1, and change continuously with the direction. */
  readonly weights = new Float64Array(3 * STAND_INS);
  count = 0;
  private readonly shares = new Float64Array(3);

  /** Walks from a triangle to the one that holds the direction, and returns that. */
  locate({ points, corners, across }: Mesh, from: number): number {
    const { direction, shares } = this;
    let triangle = from;
    for (let steps = corners.length; steps > 0; steps--) {
      let least = 0;
      for (let corner = 0; corner < 3; corner++) {
        const a = 3 * corners[3 * triangle + ((corner + 1) % 3)];
        const b = 3 * corners[3 * triangle + ((corner + 2) % 3)];
        shares[corner] =
          direction[0] * (points[a + 1] * points[b + 2] - points[a + 2] * points[b + 1]) +
          direction[1] * (points[a + 2] * points[b] - points[a] * points[b + 2]) +
          direction[2] * (points[a] * points[b + 1] - points[a + 1] * points[b]);
        if (shares[corner] < shares[least]) least = corner;
      }
      if (shares[least] >= -1e-15) break;
      triangle = across[3 * triangle + least];
    }
    return triangle;
  }

  /** As `locate`, and lists the measurements with their weights. */
  find(mesh: Mesh, from: number): number {
    const { shares, weights } = this;
    const triangle = this.locate(mesh, from);
    const whole = shares[0] + shares[1] + shares[2];
    let kept = 0;
    this.count = 0;
    for (let corner = 0; corner < 3; corner++) {
      if (!(shares[corner] > MIN_WEIGHT * whole)) continue;
      kept += shares[corner];
      const vertex = mesh.corners[3 * triangle + corner];
      const parts = vertex < AXES ? STAND_INS : 1;
      for (let part = 0; part < parts; part++) {
        this.measurements[this.count] = vertex < AXES ? mesh.standIns[vertex * STAND_INS + part] : vertex - AXES;
        weights[this.count++] = shares[corner] / parts;
      }
    }
    for (let index = 0; index < this.count; index++) weights[index] /= kept;
    return triangle;
  }
}
