// Recording, and rendering a whole file.
import type { Impulse } from 'worklet-convolver';
import { builtInFile } from '../audio/clips.js';
import type { Graph } from '../audio/graph.js';
import type { Processor } from '../audio/processor.js';
import { startRecording } from '../audio/recorder.js';
import { renderFile } from '../audio/render.js';
import { sourceFile } from '../state/memory.js';
import { notify, notifyError } from '../state/notices.js';
import { settings } from '../state/settings.js';
import { element, onClick, setText } from './dom.js';
import { duration, withoutExtension } from './format.js';
import { heldFilter, onClickTask, saveWav, withProgress } from './tasks.js';

/** A take is held in memory: this much is 230 MB at 48 kHz. */
const LONGEST_TAKE_MINUTES = 10;

export function showTakePanel(graph: Graph, processor: Processor): void {
  let finish: (() => void) | undefined;
  let isRecording = false;

  const record = async (): Promise<void> => {
    const recording = await startRecording(graph, processor, (seconds) => {
      if (!finish) return;
      setText('record', `Finish · ${Math.floor(seconds)} s`);
      if (seconds < 60 * LONGEST_TAKE_MINUTES) return;
      notify(`The recording ended at its limit of ${LONGEST_TAKE_MINUTES} minutes. Press Record to start another.`);
      finish();
    });
    finish = () => {
      finish = undefined;
      setText('record', 'Ringing out…');
      recording.finish();
    };
    element('record').classList.add('live');
    setText('take-status', 'Recording.');
    await save(await recording.audio, 'Recording.wav');
  };
  onClick('record', async () => {
    if (isRecording) return finish?.();
    isRecording = true;
    await record().catch((error) => notifyError('The recording failed', error));
    isRecording = false;
    element('record').classList.remove('live');
    setText('record', 'Record');
  });

  onClickTask('render', 'Nothing was rendered', async () => {
    const { shaped, name } = heldFilter();
    const file = await fileToRender();
    const audio = await withProgress('render-progress', (onProgress) =>
      renderFile(file, shaped, graph.context, onProgress),
    );
    await save(audio, `${withoutExtension(file.name)} through ${withoutExtension(name)}.wav`);
  });
}

async function save(audio: Impulse, fileName: string): Promise<void> {
  await saveWav(audio, fileName);
  setText('take-status', `Saved ${duration(audio.channels[0].length / audio.sampleRate)} as ${fileName}`);
}

async function fileToRender(): Promise<File> {
  if (settings.source.value === 'built-in') return builtInFile();
  if (settings.source.value === 'file' && sourceFile.value) return sourceFile.value;
  throw new Error('Choose a file as the source first. For the microphone, use Record.');
}
