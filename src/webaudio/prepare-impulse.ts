import { checkChoice, checkOptions, checkRoutes, PROGRESS } from '../common/checks.js';
import { invalidArgument } from '../common/error.js';
import { MAX_PORTS } from '../common/limits.js';
import { abortable, progressPart } from '../common/turns.js';
import { LEVELS } from '../common/types.js';
import { planSharedSpectra } from '../plan/filter-plan.js';
import { defaultLevellingRoutes } from '../plan/routes.js';
import { hostOf, nativeHost } from './host.js';
import { capture, type FileDecoder, tapsAt } from './impulse-input.js';
import { type OpenProcessor, openProcessor, timingOf } from './open-processor.js';
import { type PreparedReference, preparedDisposedError, retainers } from './prepared.js';
import { releaseSpectra } from './send-spectra.js';
import type { ImpulseInput, PreparedImpulse, PrepareImpulseOptions, WrappedContext } from './types.js';
import { type SpectraRequest, withSpectra } from './upload.js';

/** Only a node has a port to the audio thread. So while a context has prepared impulses, an unconnected node holds them. */
interface HolderNode {
  opening: Promise<OpenProcessor>;
  uses: number;
}

const holders = new WeakMap<BaseAudioContext, HolderNode>();

export async function prepareWith(
  given: BaseAudioContext | WrappedContext,
  input: ImpulseInput,
  options: PrepareImpulseOptions | undefined,
  decodeFile: FileDecoder,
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
  const { context } = hostOf(given);
  const ownRoutes = routes === undefined ? undefined : checkRoutes(routes, MAX_PORTS ** 2);
  const captured = capture(input, { context, decodeFile });
  signal?.throwIfAborted();

  const timing = timingOf(context, { latencyFrames });
  const holder = holders.get(context) ?? {
    opening: openProcessor(
      nativeHost(context),
      { ...timing, latencyFrames: 0, inputs: 1, outputs: 1 },
      { processorUrl },
    ),
    uses: 0,
  };
  holders.set(context, holder);
  holder.uses++;
  const request: SpectraRequest = {
    context,
    level: normalize,
    options: { routes: ownRoutes, timing },
    routesFor(impulse) {
      tapsAt(context.sampleRate, impulse);
      const count = impulse.channels.length;
      return ownRoutes ? checkRoutes(ownRoutes, count) : defaultLevellingRoutes(count);
    },
    layOut: (summary, leadInFrames) => planSharedSpectra(summary, summary.levels.length, timing, leadInFrames),
  };
  try {
    const [{ port }, source] = await abortable([signal], (signal) =>
      Promise.all([holder.opening, captured.read(progressPart({ signal, onProgress }, 0, 0.3))]),
    );
    const uploaded = await withSpectra(
      port,
      source,
      request,
      { signals: [signal, port.closed], onProgress },
      async (each) => ((await port.ask({ type: 'hold', id: each.id })).isGone ? undefined : each),
    );
    const levelling = { level: normalize, routesFor: request.routesFor, routes: ownRoutes };
    const prepared = { uploaded, latencyFrames: timing.latencyFrames, source, levelling };
    onProgress?.(1);
    return handleFor(context, prepared, port.closed, () => releaseHolder(context, holder, uploaded.id));
  } catch (error) {
    releaseHolder(context, holder);
    throw error;
  }
}

function releaseHolder(context: BaseAudioContext, holder: HolderNode, id?: number): void {
  const isLast = --holder.uses === 0;
  if (isLast) holders.delete(context);
  holder.opening.then(
    ({ port }) => (isLast ? port.close(preparedDisposedError()) : id !== undefined && releaseSpectra(port, id)),
    // Whoever waited for the processor has been told why it did not open.
    () => {},
  );
}

/** Disposes of a prepared impulse that the app has dropped. Nodes that play it hold its spectra themselves. */
const forgotten = new FinalizationRegistry<() => void>((dispose) => dispose());

/** Loads that were asked for before `dispose` still get the spectra. */
function handleFor(
  context: BaseAudioContext,
  given: Omit<PreparedReference, 'release'>,
  closed: AbortSignal,
  free: () => void,
): PreparedImpulse {
  let spectra: typeof given | undefined = given;
  let uses = 1;
  const release = (): void => {
    if (--uses === 0) free();
  };
  const dispose = (): void => {
    if (spectra) release();
    spectra = undefined;
  };
  const { layout, gainDb } = given.uploaded;
  const handle: PreparedImpulse = Object.freeze({
    frames: layout.taps,
    channelCount: layout.levels.length,
    bytes: 4 * layout.floatCount,
    gainDb,
    dispose,
  });
  forgotten.register(handle, dispose);
  retainers.set(handle, (nodeContext) => {
    if (nodeContext !== context)
      throw invalidArgument("The impulse was prepared for another context. Prepare it for this node's.");
    if (!spectra) throw preparedDisposedError();
    closed.throwIfAborted();
    uses++;
    return { ...spectra, release };
  });
  return handle;
}
