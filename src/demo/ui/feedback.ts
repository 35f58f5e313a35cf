import type { OutputGuardNode } from 'worklet-convolver/microphone';
import { element, onClick, setShown, setText } from './dom.js';

/** Says so for as long as the guard keeps the sound turned down. */
export function showFeedback(guard: OutputGuardNode): void {
  guard.addEventListener('feedback', () => {
    const advice = 'Put on headphones, or move the microphone away from the speakers.';
    setText(
      'feedback-text',
      `The speakers fed back into the microphone, so the sound is turned down by ${-guard.gainDb} dB. ${advice}`,
    );
    setShown('feedback', true);
  });
  onClick('turn-up', () => {
    guard.reset();
    setShown('feedback', false);
    element('play').focus();
  });
}
