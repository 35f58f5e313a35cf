import { abortable } from '../../common/turns.js';
import { filter } from '../audio/filter.js';
import type { RaceResult } from '../audio/race.js';
import { takeChoice } from '../impulses/choice.js';
import { runJob } from '../jobs/run-job.js';
import { notifyError } from '../state/notices.js';
import { onClick, setShown, setText } from './dom.js';
import { threeDigits } from './format.js';
import { withProgress } from './tasks.js';

export function showRacePanel(sampleRate: number): void {
  let running: AbortController | undefined;
  const tell = (text: string): void => {
    setShown('race-times', false);
    setText('race-verdict', text);
  };
  filter.onChange(() => running ?? tell('Time both here, at zero latency.'));

  onClick('race', async ({ detail }) => {
    if (running) return detail > 1 || running.abort();
    running = new AbortController();
    const { title, recipeAt } = takeChoice();
    const run = async (signal: AbortSignal, onProgress: (fraction: number) => void): Promise<RaceResult> => {
      const [{ race }, recipe] = await Promise.all([import('../audio/race.js'), recipeAt(sampleRate)]);
      return race((await runJob('prepare', recipe, undefined, 'race')).live, { signal, onProgress });
    };
    setText('race', 'Cancel race');
    tell(`Racing through ${title}.`);
    const { signal } = running;
    try {
      showResult(
        title,
        await withProgress('race-progress', (onProgress) => abortable([signal], () => run(signal, onProgress))),
      );
    } catch (error) {
      tell(signal.aborted ? 'Cancelled.' : 'No result.');
      if (!signal.aborted) notifyError('The race has no result', error);
    }
    running = undefined;
    setText('race', 'Race');
  });
}

function showResult(title: string, { oursMilliseconds, builtInMilliseconds, agreementDb }: RaceResult): void {
  const ratio = builtInMilliseconds / oursMilliseconds;
  const lead = Math.max(ratio, 1 / ratio).toFixed(1);
  const verdict = lead === '1.0' ? 'A tie' : `${ratio > 1 ? 'Ours' : 'ConvolverNode'} is ${lead}× as fast`;
  const match = Number.isFinite(agreementDb) ? `to ${Math.floor(agreementDb)} dB` : 'exactly';
  setText('race-ours', `${threeDigits(oursMilliseconds)} ms`);
  setText('race-built-in', `${threeDigits(builtInMilliseconds)} ms`);
  setText('race-verdict', `${title}: ${verdict}. Times are for a second of audio; the outputs match ${match}.`);
  setShown('race-times', true);
}
