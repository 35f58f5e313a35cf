// The "Measure my room" dialog. It is downloaded when it is first opened.
import type { Curve, Impulse } from 'worklet-convolver/impulse';
import { loadCurve } from 'worklet-convolver/impulse';
import { filter } from '../audio/filter.js';
import type { Graph } from '../audio/graph.js';
import type { Player } from '../audio/player.js';
import { allEntries, findOwn } from '../impulses/library.js';
import { addImpulse } from '../impulses/store.js';
import { runJob } from '../jobs/run-job.js';
import { area, colour, createPlot, FREQUENCY_AXIS, FREQUENCY_SCALE } from '../plots/plot.js';
import { Cell, watch } from '../state/cell.js';
import { resetShaping, settings } from '../state/settings.js';
import { answerOf, bindSlider, element, onClick, setShown, setText } from '../ui/dom.js';
import { withProgress } from '../ui/tasks.js';
import { type Measurement, measureRoom } from './sweeps.js';

const SWEEP_SECONDS = 5;
const CHECK_SECONDS = 1;

/** The peak should stand this far above the noise. The longer sweep gains 7 dB on the check. */
const GOOD_PEAK_TO_NOISE_DB = 50;
const CHECK_SHORTFALL_DB = 10 * Math.log10(SWEEP_SECONDS / CHECK_SECONDS);

const PLOT_SPAN_DB = 50;
const FOLDER = 'Measured';

let open: (() => Promise<void>) | undefined;

export function openMeasureDialog(graph: Graph, player: Player): Promise<void> {
  open ??= setUp(graph, player);
  return open();
}

function setUp({ context, isMeasuring }: Graph, player: Player): () => Promise<void> {
  const levelDb = new Cell(-24);
  const positions = new Cell<Measurement[]>([]);
  const running = new Cell<AbortController | undefined>(undefined);
  const stop = (): void => running.value?.abort();
  const tell = (text: string): void => setText('measure-status', text);
  const plot = createPlot('measure-plot', {
    x: FREQUENCY_SCALE,
    y: {
      range: (_plot, _least, mostDb) => [
        5 * Math.ceil((mostDb ?? 0) / 5) + 5 - PLOT_SPAN_DB,
        5 * Math.ceil((mostDb ?? 0) / 5) + 5,
      ],
    },
    xAxis: FREQUENCY_AXIS,
    series: [area('quiet'), { stroke: () => colour('accent'), width: 2, points: { show: false } }],
  });
  const draw = ([hertz, before, after]: number[][]): void => {
    setShown('measure-figure', true);
    setShown('measure-after', Boolean(after));
    plot.setData([hertz, before, after ?? hertz.map(() => null)]);
  };

  const onTask = (id: string, task: (signal: AbortSignal) => Promise<void>): void =>
    onClick(id, async () => {
      if (running.value) return;
      running.value = new AbortController();
      const { signal } = running.value;
      await task(signal).catch((error) => tell(signal.aborted ? 'Stopped.' : error.message));
      running.value = undefined;
    });
  const sweep = (seconds: number, isEachSide: boolean, signal: AbortSignal): Promise<Measurement> => {
    if (settings.muted.value) throw new Error('The page is muted. Press Unmute to play the sweep.');
    tell('Keep quiet. Escape stops the sweep.');
    const meter = element<HTMLMeterElement>('measure-meter');
    const showLevel = (peak: number): void => {
      meter.value = Math.max(meter.min, 20 * Math.log10(peak));
    };
    return withProgress('measure-progress', (onProgress) =>
      measureRoom(context, { levelDb: levelDb.value, seconds, isEachSide }, showLevel, { signal, onProgress }),
    ).finally(() => showLevel(0));
  };
  const save = async (kind: string, { channels, sampleRate }: Impulse): Promise<string> => {
    const names = new Set(allEntries().map(({ name }) => name));
    let number = 1;
    while (names.has(`${kind} ${number}`)) number++;
    const { id } = await addImpulse({ name: `${kind} ${number}`, folder: FOLDER, channels, sampleRate });
    const wasShaping = resetShaping();
    settings.impulseId.value = id;
    return `Saved in the list as ${kind} ${number}.${wasShaping ? ' Shaping was reset.' : ''}`;
  };

  onTask('measure-check', async (signal) => {
    const { clipped, peakToNoiseDb } = await sweep(CHECK_SECONDS, false, signal);
    tell(verdict(clipped, peakToNoiseDb + CHECK_SHORTFALL_DB));
  });
  onTask('measure-start', async (signal) => {
    const measured = await sweep(
      SWEEP_SECONDS,
      element<HTMLSelectElement>('measure-speakers').value === 'each',
      signal,
    );
    // A clipped measurement is saved like any other, but does not spoil the average.
    if (!measured.clipped) positions.value = [...positions.value, measured];
    const saved = await save('My room', measured);
    draw((await runJob('correct', { measurements: measured.clipped ? [measured] : positions.value })).curves);
    tell(`${verdict(measured.clipped, measured.peakToNoiseDb)} ${saved}`);
  });
  onTask('measure-correct', async () => {
    const chosen = findOwn(settings.impulseId.value) && filter.value?.shaped;
    const measurements = positions.value.length > 0 ? positions.value : chosen ? [chosen] : [];
    if (measurements.length === 0) throw new Error('Measure first, or choose a saved measurement in the list.');
    tell('Working…');
    const [target, microphone] = await Promise.all(['measure-target', 'measure-calibration'].map(curveIn));
    const toHz = Number(element<HTMLSelectElement>('measure-range').value);
    const { correction, curves } = await runJob('correct', { measurements, options: { target, microphone, toHz } });
    draw(curves);
    if (correction) tell(await save('Correction', correction));
  });

  bindSlider('measure-level', levelDb, 'dB');
  watch([positions, running, settings.muted], () => {
    const { length } = positions.value;
    setText('measure-start', length > 0 ? 'Add a position' : 'Play the sweep');
    setText('measure-correct', length > 1 ? `Correct ${length} positions` : 'Make a correction');
    setShown('measure-clear', length > 0);
    setShown('measure-stop', running.value !== undefined);
    setShown('measure-unmute', settings.muted.value);
    for (const id of ['measure-check', 'measure-start', 'measure-correct'])
      element(id).ariaDisabled = String(running.value !== undefined);
  });
  const clear = (): void => {
    positions.value = [];
    setShown('measure-figure', false);
    tell('');
  };
  onClick('measure-clear', clear);
  element('measure-speakers').addEventListener('change', clear);
  onClick('measure-stop', stop);
  onClick('measure-unmute', () => {
    settings.muted.value = false;
  });
  settings.muted.onChange(stop);
  context.addEventListener('sinkchange', stop);
  addEventListener('keydown', (event) => {
    if (event.key !== 'Escape' || !running.value || running.value.signal.aborted) return;
    event.preventDefault();
    stop();
  });

  return async () => {
    player.stop();
    isMeasuring.value = true;
    await answerOf('measure');
    stop();
    isMeasuring.value = false;
  };
}

function verdict(clipped: boolean, peakToNoiseDb: number): string {
  const noise = `The noise is ${Math.round(peakToNoiseDb)} dB below the peak`;
  if (clipped) return `The microphone clipped, which spoils the result: turn the level down. ${noise}.`;
  return peakToNoiseDb < GOOD_PEAK_TO_NOISE_DB
    ? `${noise}, which is close: turn the level up. No clipping.`
    : `${noise}, and nothing clipped: the level is good.`;
}

async function curveIn(id: string): Promise<Curve | undefined> {
  const file = element<HTMLInputElement>(id).files?.[0];
  return file && loadCurve(file).catch((error) => Promise.reject(new Error(`${file.name}: ${error.message}`)));
}
