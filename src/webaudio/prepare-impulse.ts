import { checkChannels, checkChoice, checkOptions, checkRoutes, PROGRESS } from '../common/checks.js';
import { ConvolverError, invalidArgument } from '../common/error.js';
import { abortable, progressPart, runInTurns } from '../common/turns.js';
import { LEVELS, type Progress } from '../common/types.js';
import { spectraSteps } from '../engine/spectra.js';
import type { ImpulseSource } from '../impulse/source.js';
import { planSharedSpectra } from '../plan/filter-plan.js';
import { outlineOf } from '../plan/outline.js';
import { defaultLevellingRoutes } from '../plan/routes.js';
import { hostOf } from './host.js';
import { asDecodedImpulse, condition, type FileReader, snapshotOf, tapsAt } from './impulse-input.js';
import { nativeHost } from './native-host.js';
import { type OpenProcessor, openProcessor, timingOf } from './open-processor.js';
import { newSpectraId, pageHeap, releaseSpectra, sendSpectra } from './send.js';
import { lenders, type SharedSpectra } from './shared-spectra.js';
import type { ImpulseInput, PreparedImpulse, PrepareImpulseOptions, WrappedContext } from './types.js';

/** Only a node can speak to the audio thread, so each context has an unconnected one while it has prepared impulses. */
interface Keeper {
  opening: Promise<OpenProcessor>;
  uses: number;
}

const keepers = new WeakMap<BaseAudioContext, Keeper>();

export async function prepareWith(
  given: BaseAudioContext | WrappedContext,
  source: ImpulseInput,
  options: PrepareImpulseOptions | undefined,
  readFile: FileReader,
): Promise<PreparedImpulse> {
  const {
    signal,
    onProgress,
    normalize = 'auto',
    routes,
    processorUrl,
    latencyFrames,
  } = checkOptions(options, ['normalize', 'routes', 'latencyFrames', 'processorUrl', ...PROGRESS]);
  checkChoice('normalize', normalize, LEVELS);
  const decoded = asDecodedImpulse(source);
  const snapshot = decoded && snapshotOf(decoded);
  const { context } = await hostOf(given);
  signal?.throwIfAborted();

  const timing = timingOf(context, { latencyFrames });
  const keeper = keepers.get(context) ?? {
    opening: openProcessor(
      nativeHost(context),
      { ...timing, latencyFrames: 0, inputs: 1, outputs: 1 },
      { processorUrl },
    ),
    uses: 0,
  };
  keepers.set(context, keeper);
  keeper.uses++;
  const id = newSpectraId();
  try {
    const { port } = await abortable([signal], () => keeper.opening);
    const spectra = await abortable([signal, port.closed], async (signal) => {
      const part = (from: number, to: number): Progress => progressPart({ signal, onProgress }, from, to);
      const read = snapshot ?? (await readFile(source as ImpulseSource, context.sampleRate, part(0, 0.3)));
      const channelCount = read.channels.length;
      tapsAt(context.sampleRate, read);
      const { impulse, gainDb } = await condition(
        read,
        normalize,
        routes === undefined ? defaultLevellingRoutes(channelCount) : checkRoutes(routes, channelCount),
        context.sampleRate,
        part(0.3, 0.6),
      );
      checkChannels(impulse.channels);
      const outline = await runInTurns(outlineOf(impulse.channels), { signal });
      const layout = planSharedSpectra(outline, channelCount, timing, impulse.leadInFrames);
      const spectra = await runInTurns(spectraSteps(await pageHeap(), layout, impulse.channels), part(0.6, 0.8));
      await sendSpectra(port, id, spectra, part(0.8, 1));
      return { id, layout, impulse, gainDb, latencyFrames: timing.latencyFrames };
    });
    onProgress?.(1);
    return handleFor(context, spectra, port.closed, () => leave(context, keeper, id));
  } catch (error) {
    leave(context, keeper, id);
    throw error;
  }
}

function leave(context: BaseAudioContext, keeper: Keeper, id: number): void {
  const isLast = --keeper.uses === 0;
  if (isLast) keepers.delete(context);
  keeper.opening.then(
    ({ port }) => (isLast ? port.close(disposedError()) : releaseSpectra(port, id)),
    // Whoever waited for the processor has been told why it did not open.
    () => {},
  );
}

function disposedError(): ConvolverError {
  return new ConvolverError('disposed', 'This prepared impulse was disposed. Prepare it again.');
}

/** A node that plays the spectra holds them by itself. */
const forgotten = new FinalizationRegistry<() => void>((dispose) => dispose());

/** Loads that were asked for before `dispose` still get the spectra. */
function handleFor(
  context: BaseAudioContext,
  given: Omit<SharedSpectra, 'giveBack'>,
  closed: AbortSignal,
  release: () => void,
): PreparedImpulse {
  let spectra: typeof given | undefined = given;
  let uses = 1;
  const giveBack = (): void => {
    if (--uses === 0) release();
  };
  const dispose = (): void => {
    if (spectra) giveBack();
    spectra = undefined;
  };
  const handle: PreparedImpulse = Object.freeze({
    frames: given.layout.taps,
    channelCount: given.impulse.channels.length,
    bytes: 4 * given.layout.floatCount,
    gainDb: given.gainDb,
    dispose,
  });
  forgotten.register(handle, dispose);
  lenders.set(handle, (nodeContext) => {
    if (nodeContext !== context)
      throw invalidArgument("The impulse was prepared for another context. Prepare it for this node's.");
    if (!spectra) throw disposedError();
    closed.throwIfAborted();
    uses++;
    return { ...spectra, giveBack };
  });
  return handle;
}
