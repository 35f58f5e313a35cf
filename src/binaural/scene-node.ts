// The main thread's side of a scene: its sources, and their moves.
import { LISTENER_PARTS, type SceneRequest } from '../../worklet/scene/messages.js';
import { checkOptions, shown } from '../common/checks.js';
import { ConvolverError, invalidArgument } from '../common/error.js';
import type { ProcessorPort } from '../webaudio/processor-port.js';
import { holdRender } from '../webaudio/render-hold.js';

/** Web Audio's axes: x is to the right, y is up, and z is behind a listener who has not turned. */
export interface Vector {
  x: number;
  y: number;
  z: number;
}

/** What is left out stays as it was. At first the listener is at the origin, facing -z, with +y up. */
export interface Listener {
  position?: Vector | undefined;
  forward?: Vector | undefined;
  up?: Vector | undefined;
}

/** The defaults and the inverse distance law are PannerNode's. */
export interface SourceOptions {
  position?: Vector | undefined;
  refDistance?: number | undefined;
  rolloffFactor?: number | undefined;
}

/** Connect a sound to this. It is mixed to mono. */
export interface BinauralSource extends AudioNode {
  /** Glides there in about 11 ms, from the context's time `when`, or from now. */
  setPosition(position: Vector, when?: number): void;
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
    const { position = { x: 0, y: 0, z: 0 }, refDistance = 1, rolloffFactor = 1 } = checkOptions(options);
    const { x, y, z } = checkVector('position', position);
    checkNotNegative('refDistance', refDistance);
    checkNotNegative('rolloffFactor', rolloffFactor);
    const input = freeInputs.shift();
    if (input === undefined) {
      throw new ConvolverError(
        'too-large',
        `The scene has its ${maxSources} sources. Dispose of one, or make a scene with a larger maxSources.`,
      );
    }
    // At once, because the sound may start before this task ends. The input's last owner may have moves waiting.
    holdRender(
      context,
      Promise.all([flush(), send({ type: 'add', input, position: [x, y, z], refDistance, rolloffFactor })]),
    );
    const source: BinauralSource = Object.assign(
      new GainNode(context, { channelCount: 1, channelCountMode: 'explicit' }),
      {
        setPosition(to: Vector, when = 0): void {
          port.closed.throwIfAborted();
          if (!sources.has(source)) throw new ConvolverError('disposed', 'The source is disposed. Add another.');
          move(input, checkVector('position', to), checkNotNegative('when', when));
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
      checkNotNegative('when', when);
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

function checkNotNegative(name: string, value: number): number {
  if (Number.isFinite(value) && value >= 0) return value;
  throw invalidArgument(`${name} is ${shown(value)}. Give a number that is 0 or more.`);
}

function checkVector(name: string, vector: Vector): Vector {
  if (Number.isFinite(vector?.x) && Number.isFinite(vector.y) && Number.isFinite(vector.z)) return vector;
  throw invalidArgument(`${name} is not three finite numbers. Give { x, y, z }.`);
}

function checkListener(listener: Listener): void {
  const parts = LISTENER_PARTS.filter((part) => listener?.[part] !== undefined);
  if (parts.length === 0) throw invalidArgument('The listener is empty. Give its position, forward or up.');
  for (const part of parts) {
    const { x, y, z } = checkVector(part, listener[part] as Vector);
    if (part !== 'position' && !x && !y && !z) throw invalidArgument(`${part} has no length. Give a direction.`);
  }
  const { forward: a, up: b } = listener;
  if (a && b && a.y * b.z === a.z * b.y && a.z * b.x === a.x * b.z && a.x * b.y === a.y * b.x)
    throw invalidArgument('forward and up are parallel. Give an up that points out of the top of the head.');
}
