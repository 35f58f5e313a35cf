// The "Measure my room" dialog. It is downloaded when it is first opened.
import type { Curve } from 'worklet-convolver/impulse';
import { loadCurve } from 'worklet-convolver/impulse';
import { loadTarget } from '../../impulse/curves.js';
import type { Graph } from '../audio/graph.js';
import type { Player } from '../audio/player.js';
import { MEASURED_FOLDER, type OwnEntry } from '../impulses/entry.js';
import { allEntries, takeFiles, titleOf } from '../impulses/library.js';
import type { ImpulseFiles } from '../impulses/prepare.js';
import { addImpulse, type NewImpulse, ownEntries } from '../impulses/store.js';
import { runJob } from '../jobs/run-job.js';
import { area, colour, createPlot, FREQUENCY_AXIS, FREQUENCY_SCALE } from '../plots/plot.js';
import { Cell, watch } from '../state/cell.js';
import { settings } from '../state/settings.js';
import { showDevices } from '../ui/devices.js';
import { answerOf, bindChoice, bindSlider, element, onClick, setShown, setText } from '../ui/dom.js';
import { withProgress } from '../ui/tasks.js';
import { showPositions, tickAlso, tickChosen, tickedPositions, untickAll } from './positions.js';
import { type Measurement, measureRoom } from './sweeps.js';

const SWEEP_SECONDS = 5;
const CHECK_SECONDS = 1;

/** The peak should stand this far above the noise. The longer sweep gains 7 dB on the check. */
const GOOD_PEAK_TO_NOISE_DB = 50;
const CHECK_SHORTFALL_DB = 10 * Math.log10(SWEEP_SECONDS / CHECK_SECONDS);

const PLOT_SPAN_DB = 50;
const CURVE_FIELDS = ['measure-target', 'measure-calibration'];

let open: (() => Promise<void>) | undefined;

export function openMeasureDialog(graph: Graph, player: Player): Promise<void> {
  open ??= setUp(graph, player);
  return open();
}

function setUp({ context, isMeasuring }: Graph, player: Player): () => Promise<void> {
  const levelDb = new Cell(-24);
  const running = new Cell<AbortController | undefined>(undefined);
  const stop = (): void => running.value?.abort();
  const tell = (text: string): void => setText('measure-status', text);
  const plot = createPlot('measure-plot', {
    x: FREQUENCY_SCALE,
    y: {
      range: (_plot, _least, maxDb) => [
        5 * Math.ceil((maxDb ?? 0) / 5) + 5 - PLOT_SPAN_DB,
        5 * Math.ceil((maxDb ?? 0) / 5) + 5,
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

  const listMicrophones = (): Promise<boolean> => showDevices('measure-device', 'audioinput', settings.deviceId);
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
    tell('Waiting for permission. Allow the microphone where the browser asks.');
    const onOpen = (name: string): void => {
      tell(`Keep quiet: ${name || 'the microphone'} is listening. Escape stops the sweep.`);
      void listMicrophones();
    };
    const meter = element<HTMLMeterElement>('measure-meter');
    const showLevel = (peak: number): void => {
      meter.value = Math.max(meter.min, 20 * Math.log10(peak));
    };
    return withProgress('measure-progress', (onProgress) =>
      measureRoom(
        context,
        { levelDb: levelDb.value, seconds, isEachSide },
        { onOpen, onLevel: showLevel, signal, onProgress },
      ),
    ).finally(() => showLevel(0));
  };
  const save = async (stem: string, impulse: Omit<NewImpulse, 'name'>): Promise<OwnEntry> => {
    const numbers = allEntries().map(({ name }) => Number(name.startsWith(`${stem} `) && name.slice(stem.length)) || 0);
    const { entry } = await addImpulse({
      ...impulse,
      name: `${stem} ${Math.max(...numbers) + 1}`,
      folder: MEASURED_FOLDER,
    });
    settings.impulseId.value = entry.id;
    return entry;
  };
  /** Reads the entries at the call. */
  const roomsOf = (entries: OwnEntry[]): Promise<ImpulseFiles[]> =>
    Promise.all(entries.map(({ id }) => takeFiles(id)(context.sampleRate)));

  onTask('measure-check', async (signal) => {
    const { clipped, peakToNoiseDb } = await sweep(CHECK_SECONDS, false, signal);
    tell(verdict(clipped, peakToNoiseDb + CHECK_SHORTFALL_DB));
  });
  onTask('measure-start', async (signal) => {
    const measured = await sweep(SWEEP_SECONDS, settings.measuredSpeakers.value === 'each', signal);
    const { channels, sampleRate, clipped, peakToNoiseDb } = measured;
    const entry = await save('My room', { channels, sampleRate, clipped, kind: 'measurement' });
    tickAlso(entry);
    draw((await runJob('correct', { rooms: await roomsOf(clipped ? [entry] : tickedPositions()) })).curves);
    tell(`${verdict(clipped, peakToNoiseDb)} Saved in the list as ${entry.name}.`);
  });
  onTask('measure-correct', async (signal) => {
    const positions = tickedPositions();
    if (positions.length === 0) throw new Error('Measure first, or tick a measurement.');
    const names = positions.map(({ id }) => titleOf(id)).join(', ');
    const toHz = Number(element<HTMLSelectElement>('measure-range').value);
    tell(`Correcting ${names}…`);
    const [rooms, target, microphone] = await Promise.all([roomsOf(positions), ...CURVE_FIELDS.map(curveIn)] as const);
    const { correction, curves } = await runJob('correct', { rooms, options: { target, microphone, toHz } });
    signal.throwIfAborted();
    draw(curves);
    if (correction)
      tell(
        `Saved in the list as ${(await save('Correction', { ...correction, kind: 'correction' })).name}, from ${names}.`,
      );
  });

  showPositions();
  bindChoice('measure-device', settings.deviceId);
  element('measure-input').addEventListener('change', ({ target }) =>
    settings.input.restore((target as HTMLSelectElement).value),
  );
  for (const id of CURVE_FIELDS) offerClearing(id);
  bindSlider('measure-level', levelDb, 'dB');
  watch([settings.averaged, ownEntries, running, settings.muted], () => {
    const { length } = tickedPositions();
    const hasMeasured = tickedPositions().some(({ kind }) => kind === 'measurement');
    setText('measure-start', hasMeasured ? 'Add a position' : 'Play the sweep');
    setText('measure-correct', length > 1 ? `Correct ${length} positions` : 'Make a correction');
    setShown('measure-clear', length > 0);
    setShown('measure-stop', running.value !== undefined);
    setShown('measure-unmute', settings.muted.value);
    for (const id of ['measure-check', 'measure-start', 'measure-correct'])
      element(id).ariaDisabled = String(running.value !== undefined);
  });
  const clear = (): void => {
    untickAll();
    setShown('measure-figure', false);
    tell('');
  };
  onClick('measure-clear', clear);
  bindChoice('measure-speakers', settings.measuredSpeakers);
  watch([settings.measuredSpeakers], () => setShown('measure-each', settings.measuredSpeakers.value === 'each'));
  onClick('measure-stop', stop);
  onClick('measure-unmute', () => {
    settings.muted.value = false;
  });
  settings.muted.onChange(stop);
  for (const type of ['sinkchange', 'error']) context.addEventListener(type, stop);
  settings.deviceId.onChange(listMicrophones);
  addEventListener('keydown', (event) => {
    if (event.key !== 'Escape' || !running.value || running.value.signal.aborted) return;
    event.preventDefault();
    stop();
  });

  return async () => {
    player.stop();
    isMeasuring.value = true;
    tickChosen();
    setShown('measure-figure', false);
    tell('');
    element<HTMLSelectElement>('measure-input').value = settings.input.value === 'input-2' ? 'input-2' : 'input-1';
    void listMicrophones();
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

function offerClearing(id: string): void {
  const field = element<HTMLInputElement>(id);
  field.addEventListener('change', () => setShown(`${id}-clear`, Boolean(field.files?.length)));
  onClick(`${id}-clear`, () => {
    field.value = '';
    field.focus();
    setShown(`${id}-clear`, false);
  });
}

async function curveIn(id: string): Promise<Curve | undefined> {
  const file = element<HTMLInputElement>(id).files?.[0];
  const load = id === 'measure-target' ? loadTarget : loadCurve;
  return file && load(file).catch((error) => Promise.reject(new Error(`${file.name}: ${error.message}`)));
}
