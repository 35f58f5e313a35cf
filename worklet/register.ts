/** Set by the build. It holds a hash of the processor's code, so different versions can share a context. */
declare const PROCESSOR_NAME: string;

export function register(processor: AudioWorkletProcessorConstructor): void {
  try {
    registerProcessor(PROCESSOR_NAME, processor);
  } catch (error) {
    // Another copy of the same version has registered it already.
    if ((error as Error).name !== 'NotSupportedError') throw error;
  }
}
