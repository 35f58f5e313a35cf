import { GLIDE_SECONDS, glide } from '../../common/glide.js';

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
