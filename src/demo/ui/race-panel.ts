import { filter, shownFilter } from '../audio/filter.js';
import type { RaceResult } from '../audio/race.js';
import { setShown, setText } from './dom.js';
import { threeDigits } from './format.js';
import { onClickTask, withProgress } from './tasks.js';

export function showRacePanel(): void {
  const clear = (): void => {
    setShown('race-times', false);
    setText('race-verdict', 'Time both here, at zero latency.');
  };
  filter.onChange(clear);
  onClickTask('race', 'The race has no result', async () => {
    const [raced, { race }] = await Promise.all([shownFilter(), import('../audio/race.js')]);
    clear();
    const result = await withProgress('race-progress', (onProgress) => race(raced.live, onProgress));
    if (filter.value === raced) showResult(result);
    else setText('race-verdict', 'The impulse response changed. Race again.');
  });
}

function showResult({ oursMilliseconds, builtInMilliseconds, agreementDb }: RaceResult): void {
  const ratio = builtInMilliseconds / oursMilliseconds;
  const lead = Math.max(ratio, 1 / ratio).toFixed(1);
  const verdict = lead === '1.0' ? 'A tie' : `${ratio > 1 ? 'Ours' : 'ConvolverNode'} is ${lead}× as fast`;
  const match = Number.isFinite(agreementDb) ? `to ${Math.floor(agreementDb)} dB` : 'exactly';
  setText('race-ours', `${threeDigits(oursMilliseconds)} ms`);
  setText('race-built-in', `${threeDigits(builtInMilliseconds)} ms`);
  setText('race-verdict', `${verdict}. Times are for a second of audio; the outputs match ${match}.`);
  setShown('race-times', true);
}
