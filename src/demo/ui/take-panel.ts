// Recording, and rendering a whole file.
import { builtInFile } from '../audio/clips.js';
import { shownFilter } from '../audio/filter.js';
import type { Graph } from '../audio/graph.js';
import type { Player } from '../audio/player.js';
import type { Processor } from '../audio/processor.js';
import type { Take } from '../audio/take.js';
import { whenTrue } from '../state/cell.js';
import { sourceFile } from '../state/memory.js';
import { notify, notifyError } from '../state/notices.js';
import { settings } from '../state/settings.js';
import { element, onClick, setShown, setText } from './dom.js';
import { duration, withoutExtension } from './format.js';
import { download, onClickTask, withProgress } from './tasks.js';

/** An hour at 48 kHz, which is 1.4 GB. At a higher rate it is still half an hour. */
const LONGEST_TAKE_FRAMES = 3600 * 48_000;
const LEAST_LIMIT_SECONDS = 1800;

export function showTakePanel(graph: Graph, processor: Processor, player: Player): void {
  /** A download can fail unseen, so the last take is kept. */
  let kept: { take: Take; fileName: string; isSaved: boolean } | undefined;
  const cancels = new Set<() => void>();
  let finish: (() => void) | undefined;
  let isRecording = false;

  const keep = (take: Take, fileName: string): void => {
    kept = { take, fileName, isSaved: false };
    setShown('save-again', true);
  };
  const save = (): void => {
    if (!kept) return;
    const { take, fileName } = kept;
    try {
      download(take.toBlob(), fileName);
      kept.isSaved = true;
      setText('take-status', `Saved ${duration(take.seconds)}${take.isSilent ? ' of silence' : ''} as ${fileName}`);
    } catch (error) {
      setText('take-status', 'Not saved yet.');
      notifyError('The take is still here, but was not saved. Press Save again', error);
    }
  };
  const cancellable = async <Result>(cancel: () => void, work: Promise<Result>): Promise<Result> => {
    cancels.add(cancel);
    setShown('cancel-take', true);
    try {
      return await work;
    } finally {
      cancels.delete(cancel);
      setShown('cancel-take', cancels.size > 0);
    }
  };

  const record = async (): Promise<void> => {
    const bar = element<HTMLProgressElement>('render-progress');
    let tail = { from: 0, to: 0 };
    let isCancelled = false;
    const recording = await (await import('../audio/recorder.js')).startRecording(
      graph,
      processor,
      ({ frames, seconds }) => {
        if (tail.to > 0) bar.value = (frames - tail.from) / (tail.to - tail.from);
        if (!finish) return;
        setText('record', `Finish · ${Math.floor(seconds)} s`);
        if (frames < LONGEST_TAKE_FRAMES || seconds < LEAST_LIMIT_SECONDS) return;
        notify(
          `The recording ended at its limit of ${Math.round(seconds / 60)} minutes. Press Record to start another.`,
        );
        finish();
      },
    );
    finish = () => {
      finish = undefined;
      setText('record', 'Ringing out…');
      setText('take-status', 'Changes wait until the tail is in.');
      tail = { from: recording.take.frames, to: recording.finish() };
      void withProgress('render-progress', () => recording.done);
    };
    const cancel = (): void => {
      isCancelled = true;
      recording.cut();
    };
    element('record').classList.add('live');
    setText('take-status', 'Recording.');
    await cancellable(cancel, recording.done);
    finish = undefined;
    keep(recording.take, 'Recording.wav');
    if (!isCancelled) return save();
    setText('take-status', 'Cancelled, and not saved.');
    if (kept) kept.isSaved = true;
  };
  onClick('record', async () => {
    if (isRecording) return finish?.();
    isRecording = true;
    await record().catch((error) => notifyError('The recording failed', error));
    isRecording = false;
    element('record').classList.remove('live');
    setText('record', 'Record');
  });

  const render = async (signal: AbortSignal, onProgress: (fraction: number) => void): Promise<void> => {
    const [{ renderFile }] = await Promise.all([import('../audio/render.js'), whenTrue(player.isSettled)]);
    const [file, { name }] = await Promise.all([fileToRender(), shownFilter()]);
    const take = await renderFile(file, graph.context, { signal, onProgress });
    signal.throwIfAborted();
    keep(take, `${withoutExtension(file.name)} through ${withoutExtension(name)}.wav`);
    save();
  };
  onClickTask('render', 'Nothing was rendered', async () => {
    const stop = new AbortController();
    const stopped = new Promise<void>((resolve) =>
      stop.signal.addEventListener('abort', () => resolve(setText('take-status', 'Cancelled.'))),
    );
    setText('take-status', 'Rendering.');
    const rendering = withProgress('render-progress', (onProgress) =>
      Promise.race([stopped, render(stop.signal, onProgress)]),
    );
    await cancellable(() => stop.abort(), rendering).catch((error) => {
      setText('take-status', 'Nothing was rendered.');
      throw error;
    });
  });

  onClick('save-again', save);
  onClick('cancel-take', () => {
    // With a render beside a recording, the later one goes first.
    [...cancels].at(-1)?.();
    element('record').focus();
  });
  addEventListener('beforeunload', (event) => {
    if (isRecording || kept?.isSaved === false) event.preventDefault();
  });
}

async function fileToRender(): Promise<File> {
  if (settings.source.value === 'built-in') return builtInFile();
  if (settings.source.value === 'file' && sourceFile.value) return sourceFile.value;
  throw new Error('Choose a file as the source first. For the microphone, use Record.');
}
