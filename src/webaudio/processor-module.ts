import { ConvolverError } from '../common/error.js';
import { checkGlobals } from './globals.js';

/** One of the package's processors. */
export interface ProcessorFile {
  /** What it registers as. */
  name: string;
  fileName: string;
  /** It must say `new URL('./file.js', import.meta.url)`: bundlers know that form, and copy the file into the app. */
  url(): URL;
  source(): Promise<{ PROCESSOR_SOURCE: string }>;
}

const added = new WeakMap<Worklet, Map<ProcessorFile, Promise<void>>>();

/** Adds a processor to a context's worklet, once. A failure is forgotten, so a later call can try another address. */
export async function addProcessor(
  { audioWorklet }: BaseAudioContext,
  file: ProcessorFile,
  processorUrl?: string | URL,
): Promise<void> {
  if (!audioWorklet) {
    const message =
      'AudioWorklet is not available. Browsers offer it only on secure origins: serve the page over HTTPS, or from localhost.';
    throw new ConvolverError('processor-failed', message);
  }
  checkGlobals('AudioWorkletNode');
  const files = added.get(audioWorklet) ?? new Map<ProcessorFile, Promise<void>>();
  const add = (): Promise<void> => addModule(audioWorklet, file, processorUrl);
  const adding = files.get(file)?.catch(add) ?? add();
  added.set(audioWorklet, files.set(file, adding));
  return adding;
}

/** Calls `create` with the processor's name, which only its own version of the file registers. */
export function createNode(
  { name, fileName }: ProcessorFile,
  create: (name: string) => AudioWorkletNode,
): AudioWorkletNode {
  try {
    return create(name);
  } catch (cause) {
    const message = `The processor that was loaded is not this version of worklet-convolver/${fileName}. Update the file at processorUrl.`;
    throw new ConvolverError('processor-failed', message, { cause });
  }
}

async function addModule(worklet: Worklet, file: ProcessorFile, processorUrl?: string | URL): Promise<void> {
  let url = file.fileName;
  try {
    url = String(processorUrl ?? file.url());
    // Up to version 7, Vite's dev server leaves the file behind, and complains when it is asked for.
    if (url.endsWith(`/.vite/deps/${file.fileName}`) && (await addFromMemory(worklet, file))) return;
    await worklet.addModule(url);
  } catch (cause) {
    if (processorUrl === undefined && (await addFromMemory(worklet, file))) return;
    throw new ConvolverError(
      'processor-failed',
      `The processor did not load from ${url}. Check that the file is served there, and that the page's content security policy (CSP) allows it under script-src. Or host worklet-convolver/${file.fileName} yourself, and pass its address as processorUrl.`,
      { cause },
    );
  }
}

/** For tools that move this module and leave the processor's file behind, as esbuild does. */
async function addFromMemory(worklet: Worklet, file: ProcessorFile): Promise<boolean> {
  let url = '';
  try {
    const source = (await file.source()).PROCESSOR_SOURCE;
    // On a page that was opened as a file, Chromium loads a worklet from no other kind of address.
    if (globalThis.location?.protocol === 'file:') url = `data:text/javascript,${encodeURIComponent(source)}`;
    else url = URL.createObjectURL(new Blob([source], { type: 'text/javascript' }));
    await worklet.addModule(url);
    return true;
  } catch {
    return false;
  } finally {
    URL.revokeObjectURL(url);
  }
}
