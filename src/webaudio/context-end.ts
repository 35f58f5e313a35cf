import { ConvolverError } from '../common/error.js';
import { abortable } from '../common/turns.js';

const watched = new WeakMap<BaseAudioContext, Set<() => void>>();

/** Calls `callback` when a context closes or finishes rendering. Returns a function that cancels this. */
export function onContextEnd(context: BaseAudioContext, callback: () => void): () => void {
  const callbacks = watched.get(context) ?? watch(context);
  callbacks.add(callback);
  return () => callbacks.delete(callback);
}

function watch(context: BaseAudioContext): Set<() => void> {
  const callbacks = new Set<() => void>();
  const end = (): void => {
    for (const callback of callbacks) callback();
    callbacks.clear();
  };
  context.addEventListener('statechange', () => context.state === 'closed' && end());
  context.addEventListener('complete', end);
  watched.set(context, callbacks);
  return callbacks;
}

export function contextClosedError(): ConvolverError {
  return new ConvolverError('disposed', 'The audio context is closed. Make a new context, and a new node in it.');
}

/** Runs a job that `signal` aborts, and so does the end of the context. */
export async function withOpenContext<Result>(
  context: BaseAudioContext,
  signal: AbortSignal | undefined,
  job: (signal: AbortSignal) => Promise<Result>,
): Promise<Result> {
  const ended = new AbortController();
  const stopWatching = onContextEnd(context, () => ended.abort(contextClosedError()));
  const checkOpen = (): void => {
    if (context.state === 'closed') throw contextClosedError();
  };
  try {
    checkOpen();
    return await abortable([ended.signal, signal], job).finally(checkOpen);
  } finally {
    stopWatching();
  }
}
