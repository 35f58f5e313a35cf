import type { SceneOptions, SceneRequest } from '../../worklet/scene/messages.js';
import { checkChoice, checkInteger, checkOptions, PROGRESS } from '../common/checks.js';
import { ConvolverError, invalidArgument } from '../common/error.js';
import { progressPart, runInTurns } from '../common/turns.js';
import { type Hrtf, LEVELS, type Level, type Progress } from '../common/types.js';
import type { ImpulseSource } from '../impulse/source.js';
import { chooseBinary } from '../kernels/binary-text.js';
import { withOpenContext } from '../webaudio/context-end.js';
import { checkGlobals } from '../webaudio/globals.js';
import { addProcessor, createNode, type ProcessorFile } from '../webaudio/processor-module.js';
import { ProcessorPort } from '../webaudio/processor-port.js';
import { PROCESSOR_NAME } from './binaural-processor-name.js';
import { pannerSet } from './browser-hrtf.js';
import { responseTableSteps } from './response-table.js';
import { asScene, type BinauralNode } from './scene-node.js';
import { RELAXED_SIMD_HEX, SIMD_HEX } from './simd-binary.js';

/** How `createBinaural` is to make its node. */
export interface BinauralOptions extends Progress {
  /** A set, or a SOFA file. The default is `browserHrtf`. */
  hrtf?: Hrtf | ImpulseSource | undefined;
  /** One gain for the whole set, which brings its usual direction to this level. Default `'auto'`. */
  normalize?: Level | undefined;
  /** How many sources there can be at once: 64 by default, and at most 256. */
  maxSources?: number | undefined;
  /** Where you host `worklet-convolver/binaural-processor.js`, if your tools do not bring it along. */
  processorUrl?: string | URL | undefined;
}

const SCENE: ProcessorFile = {
  name: PROCESSOR_NAME,
  fileName: 'binaural-processor.js',
  url: () => new URL('./binaural-processor.js', import.meta.url),
  source: () => import('./binaural-processor-source.js'),
};

/** The table goes to the audio thread in pieces that it can take between two quanta. */
const PIECE_FLOATS = 2 ** 16;

/** Reads a set from a file, or refuses to. */
export type SetReader = (source: ImpulseSource, progress: Progress) => Promise<Hrtf>;

export async function openScene(
  context: BaseAudioContext,
  options: BinauralOptions | undefined,
  readSet: SetReader,
): Promise<BinauralNode> {
  if (!context?.destination)
    throw invalidArgument('The first argument is not an audio context. Pass one before the options.');
  checkGlobals('OfflineAudioContext');
  const {
    hrtf,
    normalize = 'auto',
    maxSources = 64,
    processorUrl,
    onProgress,
    signal: given,
  } = checkOptions(options, ['hrtf', 'normalize', 'maxSources', 'processorUrl', ...PROGRESS]);
  checkChoice('normalize', normalize, LEVELS);
  checkInteger('maxSources', maxSources, 1, 256);
  return withOpenContext(context, given, async (signal) => {
    const progress = { signal, onProgress };
    const [set] = await Promise.all([
      hrtfFrom(hrtf, readSet, context.sampleRate, progressPart(progress, 0, 0.5)),
      addProcessor(context, SCENE, processorUrl),
    ]);
    const { shape, rows } = await runInTurns(
      responseTableSteps(set, context.sampleRate, normalize),
      progressPart(progress, 0.5, 0.95),
    );
    const processorOptions: SceneOptions = { simdBinary: chooseBinary(RELAXED_SIMD_HEX, SIMD_HEX), maxSources };
    const channels = {
      channelCount: 1,
      channelCountMode: 'explicit',
      outputChannelCount: [2],
    } satisfies AudioWorkletNodeOptions;
    const worklet = createNode(
      SCENE,
      (name) => new AudioWorkletNode(context, name, { ...channels, numberOfInputs: maxSources, processorOptions }),
    );
    const port = new ProcessorPort<SceneRequest>(worklet, context);
    try {
      await port.ask({ type: 'open', shape });
      const rowsPerPiece = Math.ceil(PIECE_FLOATS / shape.frames);
      for (let first = 0; first < rows.length; first += rowsPerPiece) {
        const piece = rows.slice(first, first + rowsPerPiece);
        const floats = new Float32Array(piece.length * shape.frames);
        for (const [index, row] of piece.entries()) floats.set(row, index * shape.frames);
        await port.askInTurn({ type: 'fill', offset: first * shape.frames, floats }, [floats.buffer]);
        signal.throwIfAborted();
      }
      onProgress?.(1);
      return asScene(worklet, port);
    } catch (error) {
      port.close(new ConvolverError('disposed', 'The scene was never finished.'));
      throw error;
    }
  });
}

async function hrtfFrom(
  given: BinauralOptions['hrtf'],
  readSet: SetReader,
  sampleRate: number,
  progress: Progress,
): Promise<Hrtf> {
  if (given === undefined) return pannerSet(sampleRate);
  return 'measurements' in Object(given) ? (given as Hrtf) : readSet(given as ImpulseSource, progress);
}
