// Runs a race and shows how it went. Loaded on first use.
import type { Progress } from 'worklet-convolver';
import { race } from '../audio/race.js';
import type { Choice } from '../impulses/choice.js';
import { runJob } from '../jobs/run-job.js';
import { setShown, setText } from './dom.js';
import { threeDigits } from './format.js';

/** Two runs of one contender can differ by this much. */
const CLOSEST_LEAD = 1.2;

export async function showRace({ title, recipeAt }: Choice, sampleRate: number, progress: Progress): Promise<void> {
  const { live } = await runJob('prepare', await recipeAt(sampleRate), undefined, 'race');
  const { oursMilliseconds, builtInMilliseconds, agreementDb } = await race(live, progress);
  progress.signal?.throwIfAborted();
  const ratio = builtInMilliseconds / oursMilliseconds;
  const lead = Math.max(ratio, 1 / ratio).toFixed(1);
  const verdict =
    Number(lead) <= CLOSEST_LEAD ? 'Too close to call' : `${ratio > 1 ? 'Ours' : 'ConvolverNode'} is ${lead}× as fast`;
  const match = Number.isFinite(agreementDb) ? `to ${Math.floor(agreementDb)} dB` : 'exactly';
  setText('race-ours', `${threeDigits(oursMilliseconds)} ms`);
  setText('race-built-in', `${threeDigits(builtInMilliseconds)} ms`);
  setText('race-verdict', `${title}: ${verdict}. Times are for a second of audio; the outputs match ${match}.`);
  setShown('race-times', true);
}
