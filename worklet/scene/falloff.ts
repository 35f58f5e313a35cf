// PannerNode's gains for distance and for a cone, by the formulas of the Web Audio specification.
import { DISTANCE_MODELS, type Falloff } from './messages.js';

const LINEAR = DISTANCE_MODELS.indexOf('linear');
const INVERSE = DISTANCE_MODELS.indexOf('inverse');

/** One source's options. They are kept in doubles from the start, and `gain` is left in a field, so that nothing is boxed. */
export class SourceGain {
  gain = Number.NaN;
  hasCone = false;
  private model = INVERSE;
  private near = Number.NaN;
  private far = Number.NaN;
  private rolloff = Number.NaN;
  /** Half of each of the cone's angles, in radians. */
  private inner = Number.NaN;
  private outer = Number.NaN;
  private outerGain = Number.NaN;

  constructor() {
    this.near = 1;
    this.rolloff = 1;
  }

  set(falloff: Falloff): void {
    const { refDistance, maxDistance, rolloffFactor, coneInnerAngle, coneOuterAngle } = falloff;
    this.model = DISTANCE_MODELS.indexOf(falloff.distanceModel);
    const isLinear = this.model === LINEAR;
    this.near = isLinear ? Math.min(refDistance, maxDistance) : refDistance;
    this.far = Math.max(refDistance, maxDistance);
    this.rolloff = isLinear ? Math.min(1, rolloffFactor) : rolloffFactor;
    this.hasCone = coneInnerAngle !== 360 || coneOuterAngle !== 360;
    this.inner = (Math.abs(coneInnerAngle) * Math.PI) / 360;
    this.outer = (Math.abs(coneOuterAngle) * Math.PI) / 360;
    this.outerGain = falloff.coneOuterGain;
  }

  /** Sets `gain`, which may be NaN for silence. All three are vectors in the world. */
  update(position: Float64Array, orientation: Float64Array, listener: Float64Array): void {
    const { near, far, rolloff, inner, outer } = this;
    const x = listener[0] - position[0];
    const y = listener[1] - position[1];
    const z = listener[2] - position[2];
    const distance = Math.sqrt(x * x + y * y + z * z);
    const beyond = Math.max(0, distance - near);
    if (this.model === INVERSE) this.gain = near / (near + rolloff * beyond);
    else if (this.model === LINEAR) this.gain = 1 - rolloff * (far > near ? Math.min(1, beyond / (far - near)) : 1);
    else this.gain = near > 0 ? (1 + beyond / near) ** -rolloff : 0;
    if (!this.hasCone) return;

    const length = Math.sqrt(orientation[0] ** 2 + orientation[1] ** 2 + orientation[2] ** 2);
    if (length === 0) return;
    const along =
      distance > 0 ? (x * orientation[0] + y * orientation[1] + z * orientation[2]) / (distance * length) : 0;
    const angle = Math.acos(Math.max(-1, Math.min(1, along)));
    if (angle > inner) this.gain *= 1 + (this.outerGain - 1) * (angle >= outer ? 1 : (angle - inner) / (outer - inner));
  }
}
