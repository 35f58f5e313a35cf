// What `install` and the nodes share.

/** Set while `install` is in force. */
export const installed: { processorUrl?: string | URL; createBuiltIn?: (this: BaseAudioContext) => ConvolverNode } = {};

const loading = new WeakMap<BaseAudioContext, Set<Promise<unknown>>>();

/** Notes that a node of `context` is loading until `load` settles. */
export function trackLoad(context: BaseAudioContext, load: Promise<unknown>): void {
  const loads = loading.get(context) ?? new Set();
  const settled: Promise<unknown> = Promise.allSettled([load]).then(() => loads.delete(settled));
  loading.set(context, loads.add(settled));
}

/** Runs `action` once no node of `context` is loading, and at once if none is. */
export function afterLoads<Result>(context: BaseAudioContext, action: () => Promise<Result>): Promise<Result> {
  const loads = loading.get(context);
  return loads?.size ? Promise.all(loads).then(() => afterLoads(context, action)) : action();
}
