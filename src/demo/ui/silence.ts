// Says why the speakers get nothing while a source plays, or still get the impulse before the chosen one.
import { filter } from '../audio/filter.js';
import type { Graph } from '../audio/graph.js';
import { hasNoOutput } from '../audio/output-device.js';
import type { Player } from '../audio/player.js';
import type { Processor } from '../audio/processor.js';
import { settings } from '../state/settings.js';
import { onClick, setShown, setText } from './dom.js';

/** A reason is given once it has held for two looks, because a context takes a moment to start. */
const LOOK_MILLISECONDS = 150;

/** A wait for an impulse that is no longer than this is over before it could be read of. */
const SHORT_WAIT_LOOKS = 3;

const REASONS = {
  lostOutput: 'There is no sound output. Plug one in, and the sound goes on.',
  suspended: 'The browser has paused the audio. Press Resume to hear it.',
  muted: 'The page is muted. Press Mute or M to hear it.',
  mutedTrack: 'The system has muted the microphone, as it does during a call. It comes back when the system allows it.',
  delay: 'Single FFT delays the sound. It comes',
};

export function explainSilence({ context, asksAboutOutput }: Graph, processor: Processor, { playing }: Player): void {
  const findReason = (): keyof typeof REASONS | undefined => {
    if (!playing.value) return undefined;
    if (hasNoOutput(context)) return 'lostOutput';
    if (context.state !== 'running') return 'suspended';
    // The question about headphones says that it mutes, and its answer unmutes.
    if (settings.muted.value && !asksAboutOutput.value) return 'muted';
    if (playing.value.microphone?.track.muted) return 'mutedTrack';
    return processor.secondsUntilHeard > 0 ? 'delay' : undefined;
  };
  let lastFound: ReturnType<typeof findReason>;
  let waitingLooks = 0;
  setInterval(() => {
    waitingLooks = playing.value && processor.isWaiting ? waitingLooks + 1 : 0;
    setText('to-come-name', `${filter.value?.name} is still to come.`);
    const found = findReason();
    setShown('to-come', waitingLooks > SHORT_WAIT_LOOKS && found !== 'delay');
    const reason = found === lastFound ? found : undefined;
    lastFound = found;
    setText('silence-reason', reason ? REASONS[reason] : '');
    setText('countdown', reason === 'delay' ? ` in ${Math.ceil(processor.secondsUntilHeard)} s.` : '');
    setShown('resume', reason === 'suspended');
    setShown('silence', reason !== undefined);
  }, LOOK_MILLISECONDS);
  onClick('resume', () => context.resume());
}
