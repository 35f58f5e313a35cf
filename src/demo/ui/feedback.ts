import type { OutputGuardNode } from 'worklet-convolver/microphone';
import { element, onClick, setShown, setText } from './dom.js';

/** Says so for as long as the guard keeps the sound turned down. Returns the function that turns it up again. */
export function showFeedback(guard: OutputGuardNode): () => void {
  guard.addEventListener('feedback', () => {
    const advice = 'Put on headphones, or move the microphone away from the speakers.';
    setText(
      'feedback-text',
      `The speakers fed back into the microphone, so the sound is turned down by ${-guard.gainDb} dB. ${advice}`,
    );
    setShown('feedback', true);
  });
  const turnUp = (): void => {
    guard.reset();
    setShown('feedback', false);
  };
  onClick('turn-up', () => {
    turnUp();
    element('play').focus();
  });
  return turnUp;
}
