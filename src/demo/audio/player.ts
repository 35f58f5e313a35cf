import { Cell, watch } from '../state/cell.js';
import { sourceFile } from '../state/memory.js';
import { clearPassingNotices, notify, notifyError } from '../state/notices.js';
import { type SourceKind, settings } from '../state/settings.js';
import { builtInFile, decodeClip } from './clips.js';
import { fadeOut } from './glide.js';
import type { Graph } from './graph.js';
import { canChooseOutput, type Microphone, onOutputChange, openMicrophone } from './microphone.js';

export interface Playing {
  kind: SourceKind;
  microphone?: Microphone;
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

  constructor(graph: Graph) {
    this.graph = graph;
    settings.input.onChange((choice) => this.playing.value?.microphone?.route(choice));
    settings.deviceId.onChange(() => this.playing.value?.microphone && this.startMicrophone());
    onOutputChange(graph.context, () => {
      if (this.playing.value?.microphone) graph.awaitsHeadphones.value = true;
    });
    watch([settings.outputId], () => this.useOutput());
    settings.loop.onChange((loop) => {
      const { kind, clip } = this.playing.value ?? {};
      if (clip && kind === 'file') clip.loop = loop;
    });
  }

  async startMicrophone(): Promise<void> {
    const { context, input, awaitsHeadphones } = this.graph;
    const isWanted = this.request();
    this.isAwaitingPermission.value = true;
    try {
      const microphone = await openMicrophone(context, settings.deviceId.value);
      if (!isWanted()) return microphone.close();
      this.playing.value?.stop();
      awaitsHeadphones.value = true;
      microphone.route(settings.input.value);
      microphone.output.connect(input);
      microphone.track.onended = () => {
        this.stop();
        notify('The microphone was unplugged or switched off. Plug it in or choose another, and start it again.');
      };
      const stop = (): void => {
        microphone.close();
        microphone.output.disconnect();
      };
      this.playing.value = { kind: 'microphone', microphone, stop };
    } catch (error) {
      if (isWanted()) notifyError('The microphone did not start', error);
    } finally {
      if (isWanted()) this.isAwaitingPermission.value = false;
    }
  }

  /** Plays the visitor's file, or with none the built-in sound. */
  async startClip(file?: File): Promise<void> {
    const { context, input, awaitsHeadphones } = this.graph;
    const isWanted = this.request();
    const pick = file && ++this.picks;
    if (file) this.opening.value = file;
    try {
      const buffer = await decodeClip(context, file ?? (await builtInFile()));
      if (pick === this.picks) sourceFile.value = file;
      if (!isWanted()) return;
      this.playing.value?.stop();
      awaitsHeadphones.value = false;
      const clip = new AudioBufferSourceNode(context, { buffer, loop: !file || settings.loop.value });
      const fader = new GainNode(context);
      clip.connect(fader).connect(input);
      clip.onended = () => {
        fader.disconnect();
        if (this.playing.value?.clip === clip) this.playing.value = undefined;
      };
      clip.start();
      this.playing.value = { kind: file ? 'file' : 'built-in', clip, stop: () => fadeOut(fader, () => clip.stop()) };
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

  /** The new device may be a speaker, so a microphone is muted before the sound gets there. */
  private async useOutput(): Promise<void> {
    const { context, awaitsHeadphones } = this.graph;
    const id = settings.outputId.value;
    if (!canChooseOutput(context) || context.sinkId === id) return;
    if (this.playing.value?.microphone) awaitsHeadphones.value = true;
    await context.setSinkId(id).catch(() => {
      if (id !== settings.outputId.value || id === '') return;
      notify('The chosen output is not plugged in, so the default one is in use.');
      settings.outputId.reset();
    });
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
