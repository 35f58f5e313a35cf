// An offline render does not stop for messages, and can overtake one that was sent just before it.

/** The methods that set an offline context rendering. */
export const RENDER_METHODS = ['startRendering', 'resume'] as const;

const holds = new WeakMap<BaseAudioContext, Set<Promise<unknown>>>();

export function isOffline(context: BaseAudioContext): context is OfflineAudioContext {
  return 'startRendering' in context;
}

/** Makes an offline context's next render wait until `work` settles. The context is as it was afterwards. Returns `work`. */
export function holdRender<Result>(context: BaseAudioContext, work: Promise<Result>): Promise<Result> {
  const pending = holds.get(context) ?? new Set();
  holds.set(context, pending);
  if (pending.size === 0 && isOffline(context)) {
    const offline = context;
    for (const name of RENDER_METHODS) {
      // Firefox has no resume, and a method that the app has put on the context itself is left to it.
      const original: (() => Promise<unknown>) | undefined = offline[name];
      if (!original || Object.hasOwn(offline, name)) continue;
      Object.defineProperty(offline, name, {
        configurable: true,
        writable: true,
        value: () => afterHolds(offline, original),
      });
      queueMicrotask(() => afterHolds(offline, async () => Reflect.deleteProperty(offline, name)));
    }
  }
  const settled: Promise<unknown> = Promise.allSettled([work]).then(() => pending.delete(settled));
  pending.add(settled);
  return work;
}

/** Calls a method on a context once nothing holds it, and at once if nothing does. */
export function afterHolds(context: BaseAudioContext, method: () => Promise<unknown>): Promise<unknown> {
  const pending = holds.get(context);
  return pending?.size ? Promise.all(pending).then(() => afterHolds(context, method)) : method.call(context);
}
