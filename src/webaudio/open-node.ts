import type { Request } from '../../worklet/messages.js';
import { FIRST_CHANGE } from '../changes/change.js';
import { checkChoice, checkGain, checkOptions, checkSeconds, PROGRESS } from '../common/checks.js';
import { ConvolverError, invalidArgument } from '../common/error.js';
import { abortable } from '../common/turns.js';
import { ENGINE_OPTIONS, LEVELS } from '../common/types.js';
import type { SparseTap } from '../engine/direct-filter.js';
import { checkFeasible, minRingFor } from '../plan/filter-plan.js';
import { checkPorts, hasDryPath } from '../plan/routes.js';
import { ChangeSender } from './change-sender.js';
import { hostOf } from './host.js';
import type { FileDecoder } from './impulse-input.js';
import { checkEarlyRoutes, checkLoad, frameAt } from './load-request.js';
import { Loader } from './loader.js';
import { openProcessor, quantumOf, timingOf } from './open-processor.js';
import type { ProcessorPort } from './processor-port.js';
import { holdRender } from './render-hold.js';
import type { ConvolverWorkletNode, CreateConvolverOptions, WrappedContext } from './types.js';

/** What only the ConvolverNode stand-in asks for. */
export interface Extras {
  isFollowing?: boolean;
  /** Taps to play in place of an impulse. */
  sparseTaps?: SparseTap[];
  sharesTaps?: boolean;
}

export async function openNode(
  given: BaseAudioContext | WrappedContext,
  givenOptions: CreateConvolverOptions | undefined,
  decodeFile: FileDecoder,
  { isFollowing, sparseTaps, sharesTaps }: Extras = {},
): Promise<ConvolverWorkletNode> {
  const host = hostOf(given);
  const { context } = host;
  const options = checkOptions(givenOptions, [
    'impulse',
    'normalize',
    'wet',
    'dry',
    ...ENGINE_OPTIONS,
    'channelInterpretation',
    'historySeconds',
    'processorUrl',
    ...PROGRESS,
  ]);
  const { impulse, signal, onProgress, processorUrl, wet = 1, dry = 0, channelInterpretation = 'speakers' } = options;
  checkChoice('channelInterpretation', channelInterpretation, ['speakers', 'discrete']);
  const ports = {
    inputs: checkPorts('inputs', options.inputs ?? 2),
    outputs: checkPorts('outputs', options.outputs ?? 2),
  };
  const timing = timingOf(context, options);
  // This refuses an fftSize that no impulse could meet.
  checkFeasible(1, [], timing);
  const routes = checkEarlyRoutes(options.routes, ports);
  const normalize = checkChoice('normalize', options.normalize ?? 'auto', LEVELS);
  const historyFrames = Math.ceil(checkSeconds('historySeconds', options.historySeconds ?? 0) * context.sampleRate);
  const minRing = minRingFor(historyFrames, ports.inputs, timing);
  const parameterData = { wet: checkGain('wet', wet), dry: checkGain('dry', dry) };

  const hasDry = hasDryPath(ports.inputs, ports.outputs, routes);
  if (dry !== 0 && !hasDry) throw noDryPath('dry');
  const shape = { ...ports, ...timing, minRing, sparseTaps, lacksDry: !hasDry };
  let node: ConvolverWorkletNode | undefined;
  const isDryInUse = (): boolean => Boolean(node && (node.bypass || node.dry.value !== 0));
  const settings = { ...ports, ...timing, context, routes, normalize, hasDry, isDryInUse, decodeFile, sharesTaps };

  const failure = new AbortController();
  // Taps are copied at the call, and a file is fetched beside the processor. A failure to read is thrown below.
  const first = impulse == null ? undefined : checkLoad(settings, impulse, { signal, onProgress }, FIRST_CHANGE);
  const reading = first && abortable([signal, failure.signal], first.read);
  reading?.catch(() => {});
  let port: ProcessorPort | undefined;
  try {
    const openOptions = { processorUrl, signal, channelInterpretation, isFollowing, parameterData };
    const opened = await openProcessor(host, shape, openOptions);
    port = opened.port;
    const sender = new ChangeSender(port, settings);
    const loader = new Loader(sender);
    if (reading) await loader.open({ ...first, read: () => reading });
    else await abortable([signal], () => sender.ping());
    node = addControls(host.present?.(opened.worklet, port.closed) ?? opened.worklet, opened.worklet, sender, loader);
    return node;
  } catch (error) {
    failure.abort(error);
    if (!port) first?.prepared?.release();
    port?.close(new ConvolverError('disposed', 'The node could not be made.'));
    throw error;
  }
}

function noDryPath(use: string): ConvolverError {
  return invalidArgument(
    `This node has no dry path for ${use}, because its inputs do not each lead to an output of their own, as in a crossover or a decoder. Wire a dry path beside it.`,
  );
}

type Controls = Omit<ConvolverWorkletNode, keyof AudioWorkletNode>;

/** Gives a node its public members. A subclass would not do: Node has no AudioWorkletNode, and Tone.js has its own. */
function addControls(
  node: AudioNode,
  worklet: AudioWorkletNode,
  sender: ChangeSender,
  loader: Loader,
): ConvolverWorkletNode {
  const { port, held } = sender;
  held.onAudible = () => node.dispatchEvent(new Event('impulsechange'));
  const parameter = (name: string): AudioParam => worklet.parameters.get(name) as AudioParam;
  const { context, quantumFrames } = sender.settings;
  const reblockingFrames = (): number => (quantumOf(context) % quantumFrames === 0 ? 0 : quantumFrames);
  let bypass = false;
  // Asking fails only once the node is disposed, and then there is nothing left to control.
  const tell = (request: Request): void => void holdRender(context, port.ask(request));

  const controls: Controls = {
    wet: parameter('wet'),
    dry: parameter('dry'),
    get bypass() {
      return bypass;
    },
    set bypass(value) {
      if (value && !loader.hasDryPath) throw noDryPath('bypass');
      bypass = Boolean(value);
      tell({ type: 'bypass', bypass });
    },
    get latencyFrames() {
      return held.latest.plan.latencyFrames + reblockingFrames();
    },
    get leadInFrames() {
      return held.latest.leadInFrames;
    },
    get tailFrames() {
      return held.tailFrames + reblockingFrames();
    },
    get gainDb() {
      return held.latest.gainDb;
    },
    get plan() {
      return held.latest.plan;
    },
    get backend() {
      return sender.backend;
    },
    setImpulse: (impulse, options) => loader.set(impulse, options),
    scheduleImpulse: (impulse, when, options) => loader.schedule(impulse, when, options),
    cancelScheduledImpulses: (when = 0) => loader.cancel(when),
    reset: (when = 0) => tell({ type: 'reset', frame: frameAt(when, context.sampleRate) }),
    dispose() {
      port.close(new ConvolverError('disposed', 'This node was disposed. Make a new one with createConvolver.'));
      node.disconnect();
    },
  };
  return Object.defineProperties(node, Object.getOwnPropertyDescriptors(controls)) as ConvolverWorkletNode;
}
