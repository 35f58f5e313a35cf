// The main thread's side of a scene: its sources, and their moves.
import { LISTENER_PARTS, type SceneRequest } from '../../worklet/scene/messages.js';
import { checkOptions, checkSeconds } from '../common/checks.js';
import { ConvolverError } from '../common/error.js';
import type { ProcessorPort } from '../webaudio/processor-port.js';
import { holdRender } from '../webaudio/render-hold.js';
import {
  checkFalloff,
  checkListener,
  checkVector,
  FALLOFF_OPTIONS,
  type FalloffOptions,
  type Listener,
  type SourceOptions,
  USUAL_FALLOFF,
  type Vector,
} from './places.js';

/** Connect a sound to this. It is mixed to mono. */
export interface BinauralSource extends AudioNode {
  /** Glides there in about 11 ms, from the context's time `when`, or from now. */
  setPosition(position: Vector, when?: number): void;
  /** Points its cone, in the same way. */
  setOrientation(orientation: Vector, when?: number): void;
  /** Glides to other options for distance and the cone. What is left out stays as it was. */
  setOptions(options: FalloffOptions): void;
  /** Frees its place in the scene. */
  dispose(): void;
}

/** A scene. Its output is stereo, for headphones. */
export interface BinauralNode extends AudioNode {
  addSource(options?: SourceOptions): BinauralSource;
  /** Glides there in about 11 ms, from the context's time `when`, or from now. */
  setListener(listener: Listener, when?: number): void;
  /** Ends the scene and all its sources. */
  dispose(): void;
}

export function asScene(worklet: AudioWorkletNode, port: ProcessorPort<SceneRequest>): BinauralNode {
  const { context, numberOfInputs: maxSources } = worklet;
  /** The longest unused comes first, so that a disposed source's tail can end where it was. */
  const freeInputs = Array.from({ length: maxSources }, (_, input) => input);
  const sources = new Set<BinauralSource>();
  let moves: number[] = [];

  const send = (request: SceneRequest): Promise<unknown> => port.ask(request).catch(() => {});
  const flush = (): Promise<unknown> | undefined => {
    const batch = Float64Array.from(moves);
    moves = [];
    return batch.length > 0 ? send({ type: 'move', moves: batch }) : undefined;
  };
  const move = (track: number, { x, y, z }: Vector, when: number): void => {
    // One message carries all the moves of a task.
    if (moves.length === 0) holdRender(context, Promise.resolve().then(flush));
    moves.push(track, Math.round(when * context.sampleRate), x, y, z);
  };

  const addSource = (options?: SourceOptions): BinauralSource => {
    port.closed.throwIfAborted();
    const given = checkOptions(options, ['position', 'orientation', ...FALLOFF_OPTIONS]);
    const [position, orientation] = [
      checkVector('position', given.position ?? { x: 0, y: 0, z: 0 }),
      checkVector('orientation', given.orientation ?? { x: 1, y: 0, z: 0 }),
    ].map(({ x, y, z }) => [x, y, z]);
    let falloff = checkFalloff(given, USUAL_FALLOFF);
    const input = freeInputs.shift();
    if (input === undefined) {
      throw new ConvolverError(
        'too-large',
        `The scene has its ${maxSources} sources. Dispose of one, or make a scene with a larger maxSources.`,
      );
    }
    // At once, because the sound may start before this task ends. The input's last owner may have moves waiting.
    holdRender(context, Promise.all([flush(), send({ type: 'add', input, position, orientation, falloff })]));
    const checkAlive = (): void => {
      port.closed.throwIfAborted();
      if (!sources.has(source)) throw new ConvolverError('disposed', 'The source is disposed. Add another.');
    };
    const source: BinauralSource = Object.assign(
      new GainNode(context, { channelCount: 1, channelCountMode: 'explicit' }),
      {
        setPosition(to: Vector, when = 0): void {
          checkAlive();
          move(input, checkVector('position', to), checkSeconds('when', when));
        },
        setOrientation(to: Vector, when = 0): void {
          checkAlive();
          move(maxSources + LISTENER_PARTS.length + input, checkVector('orientation', to), checkSeconds('when', when));
        },
        setOptions(changes: FalloffOptions): void {
          checkAlive();
          falloff = checkFalloff(checkOptions(changes, FALLOFF_OPTIONS), falloff);
          holdRender(context, send({ type: 'falloff', input, falloff }));
        },
        dispose(): void {
          if (!sources.delete(source)) return;
          source.disconnect();
          freeInputs.push(input);
        },
      },
    );
    source.connect(worklet, 0, input);
    sources.add(source);
    return source;
  };

  return Object.assign(worklet, {
    addSource,
    setListener(listener: Listener, when = 0): void {
      port.closed.throwIfAborted();
      checkListener(listener);
      checkSeconds('when', when);
      for (const [index, part] of LISTENER_PARTS.entries())
        if (listener[part]) move(maxSources + index, listener[part], when);
    },
    dispose(): void {
      for (const source of sources) source.dispose();
      worklet.disconnect();
      port.close(new ConvolverError('disposed', 'The scene is disposed. Make another with createBinaural.'));
    },
  });
}
