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
import { type Loan, lenders, preparedDisposedError } from './prepared.js';
import { releaseSpectra } from './send.js';
import type { ImpulseInput, PreparedImpulse, PrepareImpulseOptions, WrappedContext } from './types.js';
import { type Request, withSpectra } from './upload.js';

/** Only a node can speak to the audio thread, so each context has an unconnected one while it has prepared impulses. */
interface Keeper {
  opening: Promise<OpenProcessor>;
  uses: number;
}

const keepers = new WeakMap<BaseAudioContext, Keeper>();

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
  const request: Request = {
    context,
    level: normalize,
    options: { routes: ownRoutes, timing },
    routesFor(impulse) {
      tapsAt(context.sampleRate, impulse);
      const count = impulse.channels.length;
      return ownRoutes ? checkRoutes(ownRoutes, count) : defaultLevellingRoutes(count);
    },
    layOut: (outline, leadInFrames) => planSharedSpectra(outline, outline.levels.length, timing, leadInFrames),
  };
  try {
    const [{ port }, source] = await abortable([signal], (signal) =>
      Promise.all([keeper.opening, captured.read(progressPart({ signal, onProgress }, 0, 0.3))]),
    );
    const uploaded = await withSpectra(
      port,
      source,
      request,
      { signals: [signal, port.closed], onProgress },
      async (each) => ((await port.ask({ type: 'hold', id: each.id })).isGone ? undefined : each),
    );
    const levelling = { level: normalize, routesFor: request.routesFor, routes: ownRoutes };
    const loan = { uploaded, latencyFrames: timing.latencyFrames, source, levelling };
    onProgress?.(1);
    return handleFor(context, loan, port.closed, () => leave(context, keeper, uploaded.id));
  } catch (error) {
    leave(context, keeper);
    throw error;
  }
}

function leave(context: BaseAudioContext, keeper: Keeper, id?: number): void {
  const isLast = --keeper.uses === 0;
  if (isLast) keepers.delete(context);
  keeper.opening.then(
    ({ port }) => (isLast ? port.close(preparedDisposedError()) : id !== undefined && releaseSpectra(port, id)),
    // Whoever waited for the processor has been told why it did not open.
    () => {},
  );
}

/** A node that plays the spectra holds them by itself. */
const forgotten = new FinalizationRegistry<() => void>((dispose) => dispose());

/** Loads that were asked for before `dispose` still get the spectra. */
function handleFor(
  context: BaseAudioContext,
  given: Omit<Loan, 'giveBack'>,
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
  const { layout, gainDb } = given.uploaded;
  const handle: PreparedImpulse = Object.freeze({
    frames: layout.taps,
    channelCount: layout.levels.length,
    bytes: 4 * layout.floatCount,
    gainDb,
    dispose,
  });
  forgotten.register(handle, dispose);
  lenders.set(handle, (nodeContext) => {
    if (nodeContext !== context)
      throw invalidArgument("The impulse was prepared for another context. Prepare it for this node's.");
    if (!spectra) throw preparedDisposedError();
    closed.throwIfAborted();
    uses++;
    return { ...spectra, giveBack };
  });
  return handle;
}
