import { Cell } from '../state/cell.js';
import { sourceFile } from '../state/memory.js';
import { clearNotices, notify, notifyError } from '../state/notices.js';
import { type SourceKind, settings } from '../state/settings.js';
import { builtInFile, decodeClip } from './clips.js';
import { fadeOut } from './glide.js';
import type { Graph } from './graph.js';
import { type Microphone, openMicrophone } from './microphone.js';

export interface Playing {
  kind: SourceKind;
  microphone?: Microphone;
  clip?: AudioBufferSourceNode;
  stop(): void;
}

/** Feeds one source at a time to the graph. A source stops only once the next one is ready. */
export class Player {
  readonly playing = new Cell<Playing | undefined>(undefined);
  private readonly graph: Graph;
  /** Counts starts and stops, so that a slow start can tell that it is no longer wanted. */
  private requests = 0;

  constructor(graph: Graph) {
    this.graph = graph;
    settings.input.onChange((choice) => this.playing.value?.microphone?.route(choice));
    settings.deviceId.onChange(() => this.playing.value?.microphone && this.startMicrophone());
    settings.loop.onChange((loop) => {
      const { kind, clip } = this.playing.value ?? {};
      if (clip && kind === 'file') clip.loop = loop;
    });
  }

  async startMicrophone(): Promise<void> {
    const { context, input, awaitsHeadphones } = this.graph;
    const isWanted = this.request();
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
      notifyError('The microphone did not start', error);
    }
  }

  /** Plays the visitor's file, or with none the built-in sound. */
  async startClip(file?: File): Promise<void> {
    const { context, input, awaitsHeadphones } = this.graph;
    const isWanted = this.request();
    try {
      const buffer = await decodeClip(context, file ?? (await builtInFile()));
      if (file) sourceFile.value = file;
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
    }
  }

  /** The tail rings on. */
  stop(): void {
    this.requests++;
    this.playing.value?.stop();
    this.playing.value = undefined;
  }

  private request(): () => boolean {
    clearNotices();
    // A context may start only during a click or a key press. If it does not, the page offers to resume it.
    this.graph.context.resume();
    const request = ++this.requests;
    return () => request === this.requests;
  }
}
