/** A glide has reached its value exactly after this long. */
export const GLIDE_SECONDS = 0.12;

/** Short enough that the last step, to the exact value, is 120 dB down. */
const TIME_CONSTANT_SECONDS = GLIDE_SECONDS / 14;

/** Moves a gain without a click. Unlike a linear ramp, this curve does not jump when the page's thread is late. */
export function glide(context: BaseAudioContext, parameter: AudioParam, value: number): void {
  const now = context.currentTime;
  parameter.cancelScheduledValues(now);
  if (context.state !== 'running') parameter.setValueAtTime(value, now);
  else parameter.setTargetAtTime(value, now, TIME_CONSTANT_SECONDS).setValueAtTime(value, now + GLIDE_SECONDS);
}

/** Calls `action` after a wait on the audio clock, which a timer can outrun. */
export function afterSeconds(context: BaseAudioContext, seconds: number, action: () => void): void {
  const timer = new ConstantSourceNode(context, { offset: 0 });
  timer.onended = () => {
    timer.disconnect();
    action();
  };
  timer.connect(context.destination);
  timer.start();
  timer.stop(context.currentTime + seconds);
}

/** Fades a gain to zero, and then calls `release`. */
export function fadeOut({ context, gain }: GainNode, release: () => void): void {
  if (context.state !== 'running') {
    release();
    return;
  }
  glide(context, gain, 0);
  afterSeconds(context, GLIDE_SECONDS, release);
}
