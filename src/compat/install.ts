import { checkOptions } from '../common/checks.js';
import { afterHolds, RENDER_METHODS } from '../webaudio/render-hold.js';
import { installed } from './insert.js';
import { StandIn } from './node.js';

let installs = 0;
let restorers: (() => void)[] = [];

/**
 * Makes `new ConvolverNode()` and `createConvolver()` give a `WorkletConvolverNode`. It plays through the browser's own convolver
 * where that is better: for a response of under a second, without WebAssembly, and offline. With `always` it has the engine in every case.
 * Returns a function that undoes it. Where there is no Web Audio, as in a server render, it does nothing.
 */
export function install(options?: {
  processorUrl?: string | URL | undefined;
  always?: boolean | undefined;
}): () => void {
  const { processorUrl, always } = checkOptions(options, ['processorUrl', 'always']);
  if (typeof BaseAudioContext === 'undefined') return () => {};
  if (installs++ === 0) patch();
  installed.processorUrl = processorUrl ?? installed.processorUrl;
  installed.always = always ?? installed.always;
  let undone = false;
  return () => {
    if (undone) return;
    undone = true;
    if (--installs > 0) return;
    for (const restore of restorers) restore();
    installed.processorUrl = undefined;
    installed.createBuiltIn = undefined;
    installed.always = undefined;
  };
}

function patch(): void {
  installed.createBuiltIn = BaseAudioContext.prototype.createConvolver;
  restorers = [
    replace(globalThis, 'ConvolverNode', StandIn),
    replace(BaseAudioContext.prototype, 'createConvolver', function createConvolver(this: BaseAudioContext) {
      return new StandIn(this);
    }),
  ];
  for (const name of RENDER_METHODS) {
    // A node holds its own context. This also covers a method that was bound before the node began to load.
    const original: (() => Promise<unknown>) | undefined = OfflineAudioContext.prototype[name];
    if (!original) continue;
    restorers.push(
      replace(OfflineAudioContext.prototype, name, function (this: OfflineAudioContext) {
        return afterHolds(this, original);
      }),
    );
  }
}

function replace(owner: object, name: string, value: unknown): () => void {
  const before = Object.getOwnPropertyDescriptor(owner, name);
  Object.defineProperty(owner, name, { configurable: true, writable: true, enumerable: before?.enumerable, value });
  return () => (before ? Object.defineProperty(owner, name, before) : Reflect.deleteProperty(owner, name));
}
