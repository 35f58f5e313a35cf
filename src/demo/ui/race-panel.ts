import { abortable } from '../../common/turns.js';
import { filter } from '../audio/filter.js';
import { takeChoice } from '../impulses/choice.js';
import { notifyError } from '../state/notices.js';
import { onClick, setShown, setText } from './dom.js';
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
    const choice = takeChoice();
    const run = async (signal: AbortSignal, onProgress: (fraction: number) => void): Promise<void> =>
      (await import('./race-result.js')).showRace(choice, sampleRate, { signal, onProgress });
    setText('race', 'Cancel race');
    tell(`Racing through ${choice.title}.`);
    const { signal } = running;
    try {
      await withProgress('race-progress', (onProgress) => abortable([signal], () => run(signal, onProgress)));
    } catch (error) {
      tell(signal.aborted ? 'Cancelled.' : 'No result.');
      if (!signal.aborted) notifyError('The race has no result', error);
    }
    running = undefined;
    setText('race', 'Race');
  });
}
