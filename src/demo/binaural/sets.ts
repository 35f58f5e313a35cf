// The choice of an HRTF set.
import { type Hrtf, hrtfImpulse, loadHrtf } from 'worklet-convolver/binaural';
import { runNow } from '../../common/steps.js';
import { pinkPowerSteps } from '../../dsp/loudness.js';
import { sum } from '../../dsp/taps.js';
import { element, onClick, onFilesPicked, setShown, setText } from '../ui/dom.js';
import { attempt } from './problem.js';
import type { Renderers } from './renderers.js';

/** The level of pink noise from all round. */
function levelOf(hrtf: Hrtf): number {
  const ears = [0, 45, 90, 135, 180, 225, 270, 315].flatMap(
    (azimuthDegrees) => hrtfImpulse(hrtf, { azimuthDegrees, elevationDegrees: 0 }).channels,
  );
  return Math.sqrt(sum(ears.map((taps) => runNow(pinkPowerSteps(taps, hrtf.sampleRate)).wide)));
}

/** Starts with the browser's set. Another is matched to its level, so that a comparison is fair and nothing is loud. */
export function offerSets(renderers: Renderers, usual: Promise<Hrtf>): Promise<void> {
  let loading: AbortController | undefined;
  let inUse: { name: string; hrtf: Hrtf } | undefined;
  const use = (name: string, load: (signal: AbortSignal) => Promise<Hrtf>): Promise<void> =>
    attempt(`${name} was not used`, async () => {
      loading?.abort();
      loading = new AbortController();
      const { signal } = loading;
      setText('set', 'Loading the HRTF set…');
      try {
        const hrtf = await load(signal);
        await renderers.useSet(hrtf, levelOf(await usual) / (levelOf(hrtf) || Infinity), signal);
        inUse = { name, hrtf };
        setShown('mirrored', hrtf.wasMirrored === true);
        setShown('own-set', hrtf !== (await usual));
      } finally {
        const text =
          inUse && `${inUse.name}, ${inUse.hrtf.measurements.length} directions. PannerNode always uses the browser's.`;
        if (!signal.aborted) setText('set', text ?? '');
      }
    });
  const useUsual = (): Promise<void> => use("This browser's set", () => usual);
  const first = useUsual();
  const take = (file: File | undefined): unknown =>
    file && first.then(() => use(file.name, (signal) => loadHrtf(file, { signal })));
  onFilesPicked('choose-set', 'set-file', ([file]) => take(file));
  addEventListener('dragover', (event) => event.preventDefault());
  addEventListener('drop', (event) => {
    event.preventDefault();
    take(event.dataTransfer?.files[0]);
  });
  onClick('own-set', () => {
    // The button goes once it has done its work.
    element('choose-set').focus();
    useUsual();
  });
  return first;
}
