import type { MicrophoneNode, SpeechProcessing } from 'worklet-convolver/microphone';
import { Cell } from '../state/cell.js';
import { sourceFile } from '../state/memory.js';
import { clearPassingNotices, notify, notifyError } from '../state/notices.js';
import { type SourceKind, settings } from '../state/settings.js';
import { openChosenMicrophone } from './chosen-microphone.js';
import { builtInFile, decodeClip } from './clips.js';
import { INPUTS, onOutputChange } from './devices.js';
import { fadeOut } from './fade-out.js';
import type { Graph } from './graph.js';
import { followOutput } from './output-device.js';

export interface Playing {
  kind: SourceKind;
  microphone?: MicrophoneNode;
  clip?: AudioBufferSourceNode;
  stop(): void;
}

/** Feeds one source at a time to the graph. A source stops only once the next one is ready. */
export class Player {
  readonly playing = new Cell<Playing | undefined>(undefined);
  /** The file that is being opened. */
  readonly opening = new Cell<File | undefined>(undefined);
  readonly isAwaitingPermission = new Cell(false);
  private readonly graph: Graph;
  /** Counts starts and stops, so that a slow start can tell that it is no longer wanted. */
  private requests = 0;
  /** Counts files, so that a slow one does not replace a later one. */
  private picks = 0;
  /** The entry of the menu that the open microphone is. */
  private openId = '';
  private changesUnderWay = 0;
  /** Counts the questions about the output, so that a slow answer does not serve a later one. */
  private questions = 0;

  constructor(graph: Graph) {
    this.graph = graph;
    settings.input.onChange((choice) => {
      const microphone = this.playing.value?.microphone;
      if (microphone) microphone.input = INPUTS[choice];
    });
    settings.deviceId.onChange(() => this.changeMicrophone());
    // The new device may be a speaker.
    const askAgain = (): void => {
      if (this.playing.value?.microphone) this.askAboutOutput();
    };
    onOutputChange(graph.context, askAgain);
    followOutput(graph.context, askAgain);
    settings.loop.onChange((loop) => {
      const { kind, clip } = this.playing.value ?? {};
      if (clip && kind === 'file') clip.loop = loop;
    });
  }

  async startMicrophone(): Promise<void> {
    const { context, input, guard } = this.graph;
    const isWanted = this.request();
    const askedId = settings.deviceId.value;
    this.isAwaitingPermission.value = true;
    try {
      const microphone = await openChosenMicrophone(context, INPUTS[settings.input.value]);
      if (!isWanted()) return microphone.dispose();
      this.playing.value?.stop();
      this.askAboutOutput();
      microphone.input = INPUTS[settings.input.value];
      microphone.connect(input);
      guard.microphone = microphone;
      microphone.addEventListener('ended', () => this.loseMicrophone());
      const stop = (): void => {
        guard.microphone = null;
        microphone.dispose();
      };
      this.openId = microphone.deviceId === askedId ? askedId : '';
      this.playing.value = { kind: 'microphone', microphone, stop };
      // The menu may have changed during the wait.
      this.changeMicrophone();
    } catch (error) {
      if (isWanted()) notifyError('The microphone did not start', error);
    } finally {
      if (isWanted()) this.isAwaitingPermission.value = false;
    }
  }

  /** Mutes the speakers, and asks whether they are headphones or loudspeakers. Returns the number of the question. */
  askAboutOutput(): number {
    this.graph.asksAboutOutput.value = true;
    return ++this.questions;
  }

  /** Answers the question that a live microphone waits on. On loudspeakers, the browser cancels their echo. */
  async listenOn(output: 'headphones' | 'loudspeakers'): Promise<void> {
    const microphone = this.playing.value?.microphone;
    if (!microphone) return;
    const echoCancellation = output === 'loudspeakers';
    const cancelsEcho = (): boolean => Boolean(microphone.track.getSettings().echoCancellation);
    const answer = this.askAboutOutput();
    if (cancelsEcho() !== echoCancellation || this.changesUnderWay > 0)
      await this.useDevice(microphone, { echoCancellation });
    if (answer !== this.questions || this.playing.value?.microphone !== microphone) return;
    if (echoCancellation && !cancelsEcho()) notify('Echo cancellation did not start. Keep the loudspeakers low.');
    this.graph.asksAboutOutput.value = false;
    settings.muted.value = false;
  }

  /** Plays the visitor's file, or with none the built-in sound. */
  async startClip(file?: File): Promise<void> {
    const { context, input, asksAboutOutput } = this.graph;
    const isWanted = this.request();
    const pick = file && ++this.picks;
    if (file) this.opening.value = file;
    try {
      const buffer = await decodeClip(context, file ?? (await builtInFile()));
      if (pick === this.picks) sourceFile.value = file;
      if (!isWanted()) return;
      this.playing.value?.stop();
      asksAboutOutput.value = false;
      const clip = new AudioBufferSourceNode(context, { buffer, loop: !file || settings.loop.value });
      const fader = new GainNode(context);
      clip.connect(fader).connect(input);
      clip.onended = () => {
        fader.disconnect();
        if (this.playing.value?.clip === clip) this.playing.value = undefined;
      };
      clip.start();
      this.playing.value = { kind: file ? 'file' : 'built-in', clip, stop: () => fadeOut(fader, () => clip.stop()) };
      if (file) settings.source.value = 'file';
    } catch (error) {
      notifyError('The sound did not start', error);
    } finally {
      if (pick === this.picks) this.opening.value = undefined;
    }
  }

  /** Calls off a start that is still waiting, as for a permission. What is playing plays on. */
  cancelStart(): void {
    this.requests++;
    this.isAwaitingPermission.value = false;
  }

  /** The tail rings on. */
  stop(): void {
    this.cancelStart();
    this.playing.value?.stop();
    this.playing.value = undefined;
  }

  private changeMicrophone(): void {
    const microphone = this.playing.value?.microphone;
    if (!microphone || (settings.deviceId.value === this.openId && this.changesUnderWay === 0)) return;
    // The new one may be nearer to the speakers.
    this.askAboutOutput();
    void this.useDevice(microphone);
  }

  /** Opens the chosen device. If that fails, the menu goes back to the one that is live. */
  private async useDevice(microphone: MicrophoneNode, processing?: SpeechProcessing): Promise<void> {
    const { playing } = this;
    const id = settings.deviceId.value;
    this.changesUnderWay++;
    const failure = await microphone.useDevice(id, processing).catch((error: Error) => error);
    this.changesUnderWay--;
    if (playing.value?.microphone !== microphone) return;
    if (!failure && (id === '' || microphone.deviceId === id)) {
      this.openId = id;
      playing.value = { ...playing.value };
    }
    if (failure) notifyError('The microphone was not changed', failure);
    if (this.changesUnderWay === 0) settings.deviceId.value = this.openId;
  }

  private loseMicrophone(): void {
    if (!this.playing.value?.microphone) return;
    this.stop();
    notify('The microphone was unplugged or switched off. Plug it in or choose another, and start it again.');
  }

  private request(): () => boolean {
    clearPassingNotices();
    // A context may start only during a click or a key press. If it does not, the page offers to resume it.
    this.graph.context.resume();
    this.cancelStart();
    const request = this.requests;
    return () => request === this.requests;
  }
}
