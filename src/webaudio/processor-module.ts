import { ConvolverError } from '../common/error.js';

const added = new WeakMap<Worklet, Promise<void>>();

/** Adds the processor to a context's worklet, once. A failure is forgotten, so a later call can try another address. */
export function addProcessor(worklet: Worklet | undefined, processorUrl?: string | URL): Promise<void> {
  if (!worklet) {
    const message =
      'AudioWorklet is not available. Browsers offer it only on secure origins: serve the page over HTTPS, or from localhost.';
    return Promise.reject(new ConvolverError('processor-failed', message));
  }
  const adding = added.get(worklet)?.catch(() => addModule(worklet, processorUrl)) ?? addModule(worklet, processorUrl);
  added.set(worklet, adding);
  return adding;
}

async function addModule(worklet: Worklet, processorUrl?: string | URL): Promise<void> {
  let url = './processor.js';
  try {
    // Bundlers know this form, and copy the file into the app.
    url = String(processorUrl ?? new URL('./processor.js', import.meta.url));
    // Up to version 7, Vite's dev server leaves the file behind, and complains when it is asked for.
    if (url.endsWith('/.vite/deps/processor.js') && (await addFromMemory(worklet))) return;
    await worklet.addModule(url);
  } catch (cause) {
    if (processorUrl === undefined && (await addFromMemory(worklet))) return;
    throw new ConvolverError(
      'processor-failed',
      `The processor did not load from ${url}. Check that the file is served there, and that the page's content security policy (CSP) allows it under script-src. Or host worklet-convolver/processor.js yourself, and pass its address as processorUrl.`,
      { cause },
    );
  }
}

/** For tools that move this module and leave the processor's file behind, as esbuild does. */
async function addFromMemory(worklet: Worklet): Promise<boolean> {
  let url = '';
  try {
    const { PROCESSOR_SOURCE } = await import('./processor-source.js');
    url = URL.createObjectURL(new Blob([PROCESSOR_SOURCE], { type: 'text/javascript' }));
    await worklet.addModule(url);
    return true;
  } catch {
    return false;
  } finally {
    URL.revokeObjectURL(url);
  }
}
