// The second page: a few sounds and the microphone around a head.
import { browserHrtf } from 'worklet-convolver/binaural';
import {
  createOutputGuard,
  type MicrophoneNode,
  type OutputGuardNode,
  openMicrophone,
} from 'worklet-convolver/microphone';
import { glide } from '../../common/glide.js';
import { builtInFile, decodeClip } from '../audio/clips.js';
import { onOutputChange, playWhenSilenced } from '../audio/devices.js';
import { Cell, watch } from '../state/cell.js';
import { bindChoice, element, onClick, setText, showQuestion } from '../ui/dom.js';
import { showFeedback } from '../ui/feedback.js';
import { attempt } from './problem.js';
import { type Renderer, Renderers, type Sound } from './renderers.js';
import { offerSets } from './sets.js';
import { bell, shaker } from './sounds.js';
import { addHandle, showStage } from './stage.js';

const AZIMUTHS = { Strings: 40, Shaker: -90, Bell: 150, You: -20 };

async function start(): Promise<void> {
  if (!isSecureContext) throw new Error('Open it over HTTPS, or from localhost.');
  playWhenSilenced();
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
  const guarding = createOutputGuard(context);
  offerMicrophone(context, sounds[3], handles[3], guarding);
  const renderers = new Renderers(context, sounds, renderer, output);
  const usual = browserHrtf(Math.min(context.sampleRate, 192_000));
  const firstSet = offerSets(renderers, usual);
  const guard = await guarding;
  output.connect(guard).connect(context.destination);
  const turnUp = showFeedback(guard);
  onClick('microphone', turnUp);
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
      await playing?.catch((error) => {
        playing = undefined;
        setText('play', 'Play');
        throw error;
      });
    }),
  );
}

function offerMicrophone(
  context: AudioContext,
  { input }: Sound,
  handle: HTMLElement,
  guarding: Promise<OutputGuardNode>,
): void {
  const opening = new Cell<Promise<MicrophoneNode> | undefined>(undefined);
  const hasHeadphones = new Cell(false);
  const mute = new GainNode(context, { gain: 0 });
  mute.connect(input);
  watch([opening, hasHeadphones], () => {
    handle.hidden = !opening.value;
    setText('microphone', opening.value ? 'Close the microphone' : 'Add the microphone');
    showQuestion('headphones', Boolean(opening.value) && !hasHeadphones.value);
    glide(context, mute.gain, Number(Boolean(opening.value) && hasHeadphones.value));
  });
  const toggle = async (): Promise<void> => {
    const closing = opening.value;
    const opened = closing ? undefined : openMicrophone(context);
    opening.value = opened;
    void context.resume();
    (await closing?.catch(() => undefined))?.dispose();
    const microphone = await opened?.catch((error) => {
      if (opening.value === opened) opening.value = undefined;
      throw error;
    });
    const guard = await guarding;
    if (opening.value !== opened) return;
    guard.microphone = microphone ?? null;
    microphone?.connect(mute);
    microphone?.addEventListener('ended', () =>
      attempt('The microphone has gone', async () => {
        await toggle();
        throw new Error('Plug it in, and add it again.');
      }),
    );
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

element('not-started').remove();
void attempt('The page did not start', start);
