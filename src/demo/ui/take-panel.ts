// Recording, and rendering a whole file. Both can run at once, and each has its own status and its own way to stop.
import { abortable } from '../../common/turns.js';
import { builtInFile } from '../audio/clips.js';
import { type Graph, outputGain } from '../audio/graph.js';
import type { Player } from '../audio/player.js';
import type { Processor } from '../audio/processor.js';
import type { Take } from '../audio/take.js';
import { takeChoice } from '../impulses/choice.js';
import { Cell, watch } from '../state/cell.js';
import { sourceFile } from '../state/memory.js';
import { notify, notifyError } from '../state/notices.js';
import { settings } from '../state/settings.js';
import { element, onClick, setShown, setText } from './dom.js';
import { fileNameOf } from './format.js';
import { KeptTakes } from './kept-takes.js';
import { onClickTask, withProgress } from './tasks.js';

/** An hour at 48 kHz, which is 1.4 GB. At a higher rate it is still half an hour. */
const LONGEST_TAKE_FRAMES = 3600 * 48_000;
const MIN_LIMIT_SECONDS = 1800;

/** A job that is running. */
interface Job {
  status: string;
  cancel(): void;
}

interface Panel {
  job: Cell<Job | undefined>;
  /** How the last job ended. */
  outcome: Cell<string>;
  takes: KeptTakes;
}

export function showTakePanel(graph: Graph, processor: Processor, player: Player): void {
  const [recording, rendering] = [0, 1].map(() => new Cell<Job | undefined>(undefined));
  const outcome = new Cell('Both save a WAV with the whole tail.');
  const takes = new KeptTakes((text) => {
    outcome.value = text;
  });
  offerRecording(graph, processor, { job: recording, outcome, takes });
  offerRendering(graph, player, { job: rendering, outcome, takes });

  watch([recording, rendering, outcome], () => {
    const areBoth = Boolean(recording.value && rendering.value);
    setText(
      'take-status',
      [recording.value?.status, rendering.value?.status, outcome.value].filter(Boolean).join('\n'),
    );
    setText('cancel-take', areBoth ? 'Cancel recording' : 'Cancel');
    setShown('cancel-take', Boolean(recording.value ?? rendering.value));
    setShown('cancel-render', areBoth);
  });
  // The second click of a double click would fall on the other job.
  const onCancel = (id: string, jobOf: () => Job | undefined): void =>
    onClick(id, ({ detail }) => {
      if (detail <= 1) jobOf()?.cancel();
      element('record').focus();
    });
  onCancel('cancel-take', () => recording.value ?? rendering.value);
  onCancel('cancel-render', () => rendering.value);
  addEventListener('beforeunload', (event) => {
    if (recording.value || rendering.value || takes.hasUnsaved) event.preventDefault();
  });
}

function offerRecording(graph: Graph, processor: Processor, { job, outcome, takes }: Panel): void {
  let finish: (() => void) | undefined;
  let isRecording = false;

  const record = async (): Promise<void> => {
    const bar = element<HTMLProgressElement>('tail-progress');
    let tail = { from: 0, to: 0 };
    let isCancelled = false;
    const onGrowth = ({ frames, seconds }: Take): void => {
      if (tail.to > 0) bar.value = (frames - tail.from) / (tail.to - tail.from);
      if (!finish) return;
      setText('record', `Finish · ${Math.floor(seconds)} s`);
      if (frames < LONGEST_TAKE_FRAMES || seconds < MIN_LIMIT_SECONDS) return;
      notify(`The recording ended at its limit of ${Math.round(seconds / 60)} minutes. Press Record to start another.`);
      finish();
    };
    const recording = await (await import('../audio/recorder.js')).startRecording(graph, processor, onGrowth);
    const cancel = (): void => {
      isCancelled = true;
      recording.cut();
    };
    finish = () => {
      finish = undefined;
      setText('record', 'Ringing out…');
      job.value = { status: 'Recording the tail. The source is silent, and changes wait, until it is in.', cancel };
      tail = { from: recording.take.frames, to: recording.finish() };
      void withProgress('tail-progress', () => recording.done);
    };
    element('record').classList.add('live');
    outcome.value = '';
    job.value = { status: 'Recording.', cancel };
    await recording.done;
    if (isCancelled) takes.keepCancelled(recording.take);
    outcome.value = isCancelled
      ? 'The recording was cancelled, and not saved.'
      : await takes.finish(recording.take, 'Recording.wav');
  };

  onClick('record', async ({ detail }) => {
    if (detail > 1) return;
    if (isRecording) return finish?.();
    isRecording = true;
    await record().catch((error) => notifyError('The recording failed', error));
    isRecording = false;
    finish = undefined;
    job.value = undefined;
    element('record').classList.remove('live');
    setText('record', 'Record');
  });
}

function offerRendering({ context }: Graph, player: Player, { job, outcome, takes }: Panel): void {
  onClickTask('render', 'Nothing was rendered', async () => {
    const source = settings.source.value;
    const own = source === 'file' ? (player.opening.value ?? sourceFile.value) : undefined;
    if (!own && source !== 'built-in')
      throw new Error('Choose a file as the source first. For the microphone, use Record.');
    const choice = takeChoice();
    const mix = settings.mixPercent.value / 100;
    const gains = { wet: mix * outputGain(), dry: (1 - mix) * outputGain() };
    const name = `${fileNameOf(own?.name ?? 'Built-in sound')} through ${fileNameOf(...choice.titles)}`;

    const stop = new AbortController();
    const render = async (signal: AbortSignal, onProgress: (fraction: number) => void): Promise<Take> => {
      const [{ renderFile }, file] = await Promise.all([import('../audio/render.js'), own ?? builtInFile()]);
      return renderFile({ file, choice, ...gains }, context, { signal, onProgress });
    };
    outcome.value = '';
    job.value = { status: `Rendering ${name}.`, cancel: () => stop.abort() };
    try {
      const take = await withProgress('render-progress', (onProgress) =>
        abortable([stop.signal], (signal) => render(signal, onProgress)),
      );
      outcome.value = await takes.finish(take, `${name}.wav`);
    } catch (error) {
      outcome.value = stop.signal.aborted ? 'The render was cancelled.' : 'Nothing was rendered.';
      if (!stop.signal.aborted) throw error;
    } finally {
      job.value = undefined;
    }
  });
}
