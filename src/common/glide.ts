/** A glide has reached its value exactly after this long, unless it is given another time. */
export const GLIDE_SECONDS = 0.12;

/** After this many time constants, the last step to the exact value is 120 dB down. */
const TIME_CONSTANTS = 14;

/** Moves a gain without a click. Unlike a linear ramp, this curve does not jump when the page's thread is late. */
export function glide(
  context: BaseAudioContext,
  parameter: AudioParam,
  value: number,
  { seconds = GLIDE_SECONDS, delaySeconds = 0 } = {},
): void {
  const now = context.currentTime;
  const start = now + delaySeconds;
  parameter.cancelScheduledValues(now);
  if (context.state !== 'running' || seconds === 0) parameter.setValueAtTime(value, now);
  else parameter.setTargetAtTime(value, start, seconds / TIME_CONSTANTS).setValueAtTime(value, start + seconds);
}
