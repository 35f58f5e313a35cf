const watched = new WeakMap<BaseAudioContext, Set<() => void>>();

/** Calls `callback` when a context closes or finishes rendering. Returns a function that calls the watch off. */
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
