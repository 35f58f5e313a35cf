// The second page: a few sounds and the microphone around a head.
import { browserHrtf, type Hrtf, hrtfImpulse, loadHrtf } from 'worklet-convolver/binaural';
import { builtInFile, decodeClip } from '../audio/clips.js';
import { glide } from '../audio/glide.js';
import limiterUrl from '../audio/limiter.worklet.js?worker&url';
import { type Microphone, onOutputChange, openMicrophone, setAudioSession } from '../audio/microphone.js';
import { Cell, watch } from '../state/cell.js';
import { bindChoice, onClick, onFilesPicked, setShown, setText } from '../ui/dom.js';
import { type Renderer, Renderers, type Sound } from './renderers.js';
import { bell, shaker } from './sounds.js';
import { addHandle, showStage } from './stage.js';

const AZIMUTHS = { Strings: 40, Shaker: -90, Bell: 150, You: -20 };

function report(text: string): void {
  setText('problem', text);
  setShown('problem', text !== '');
}

function attempt(subject: string, work: () => Promise<void>): Promise<void> {
  report('');
  return work().catch((error: Error) =>
    error.name === 'AbortError' ? undefined : report(`${subject}: ${error.message}`),
  );
}

async function start(): Promise<void> {
  if (!isSecureContext) throw new Error('Open it over HTTPS, or from localhost.');
  setAudioSession('playback');
  const context = new AudioContext();
  const sounds = Object.values(AZIMUTHS).map((azimuthDegrees) => ({
    input: new GainNode(context),
    place: new Cell({ azimuthDegrees, elevationDegrees: 0, metres: 2 }),
  }));
  showStage();
  const handles = Object.keys(AZIMUTHS).map((name, index) => addHandle(name, sounds[index].place));
  const renderer = new Cell<Renderer>('scene');
  bindChoice('renderer', renderer);
  const output = new GainNode(context);
  offerLoops(context, sounds);
  offerMicrophone(context, sounds[3], handles[3]);
  const renderers = new Renderers(context, sounds, renderer, output);
  const usual = browserHrtf(Math.min(context.sampleRate, 96_000));
  const firstSet = offerSets(renderers, usual);
  await context.audioWorklet.addModule(limiterUrl);
  output
    .connect(new AudioWorkletNode(context, 'limiter', { numberOfInputs: 2, outputChannelCount: [2] }))
    .connect(context.destination);
  await firstSet;
}

function offerLoops(context: AudioContext, sounds: Sound[]): void {
  let playing: Promise<AudioBufferSourceNode[]> | undefined;
  const play = async (): Promise<AudioBufferSourceNode[]> => {
    await context.resume();
    const buffers = [
      await decodeClip(context, await builtInFile()),
      shaker(context.sampleRate),
      bell(context.sampleRate),
    ];
    return buffers.map((buffer, index) => {
      const source = new AudioBufferSourceNode(context, { buffer, loop: true });
      source.connect(sounds[index].input);
      source.start();
      return source;
    });
  };
  onClick('play', () =>
    attempt('The sounds did not play', async () => {
      const stopping = playing;
      playing = stopping ? undefined : play();
      setText('play', playing ? 'Stop' : 'Play');
      for (const source of (await stopping?.catch(() => [])) ?? []) source.stop();
      await playing;
    }),
  );
}

function offerMicrophone(context: AudioContext, { input }: Sound, handle: HTMLElement): void {
  const opening = new Cell<Promise<Microphone> | undefined>(undefined);
  const hasHeadphones = new Cell(false);
  const mute = new GainNode(context, { gain: 0 });
  mute.connect(input);
  watch([opening, hasHeadphones], () => {
    handle.hidden = !opening.value;
    setText('microphone', opening.value ? 'Close the microphone' : 'Add the microphone');
    setShown('headphones', Boolean(opening.value) && !hasHeadphones.value);
    glide(context, mute.gain, Number(Boolean(opening.value) && hasHeadphones.value));
  });
  const toggle = async (): Promise<void> => {
    const closing = opening.value;
    const opened = closing ? undefined : openMicrophone(context, '');
    opening.value = opened;
    void context.resume();
    (await closing?.catch(() => undefined))?.close();
    const microphone = await opened?.catch((error) => {
      if (opening.value === opened) opening.value = undefined;
      throw error;
    });
    microphone?.route('input-1');
    microphone?.output.connect(mute);
  };
  onClick('microphone', () => attempt('The microphone did not open', toggle));
  onClick('confirm-headphones', () => {
    hasHeadphones.value = true;
    handle.focus();
  });
  onOutputChange(context, () => {
    hasHeadphones.value = false;
  });
}

/** The level of white noise from straight ahead. */
function levelOf(hrtf: Hrtf): number {
  const { channels } = hrtfImpulse(hrtf, { azimuthDegrees: 0, elevationDegrees: 0 });
  return Math.sqrt(channels.reduce((total, taps) => total + taps.reduce((sum, tap) => sum + tap * tap, 0), 0));
}

/** Starts with the browser's set. Another is matched to its level, so that a comparison is fair and nothing is loud. */
function offerSets(renderers: Renderers, usual: Promise<Hrtf>): Promise<void> {
  let loading: AbortController | undefined;
  let inUse = '';
  const use = (file?: File): Promise<void> =>
    attempt(`${file?.name ?? "The browser's set"} was not used`, async () => {
      loading?.abort();
      loading = new AbortController();
      const { signal } = loading;
      setText('set', 'Loading the HRTF set…');
      try {
        const hrtf = await (file ? loadHrtf(file, { signal }) : usual);
        await renderers.useSet(hrtf, levelOf(await usual) / (levelOf(hrtf) || Infinity), signal);
        inUse = `${file?.name ?? "This browser's set"}, ${hrtf.measurements.length} directions. PannerNode always uses the browser's.`;
      } finally {
        if (!signal.aborted) setText('set', inUse);
      }
    });
  const first = use();
  const take = (file: File | undefined): unknown => file && first.then(() => use(file));
  onFilesPicked('choose-set', 'set-file', ([file]) => take(file));
  addEventListener('dragover', (event) => event.preventDefault());
  addEventListener('drop', (event) => {
    event.preventDefault();
    take(event.dataTransfer?.files[0]);
  });
  return first;
}

void attempt('The page did not start', start);
