// The globals of an AudioWorklet, which the DOM's types lack.
interface WorkletScope {
  sampleRate: number;
  AudioWorkletProcessor: new () => { readonly port: MessagePort };
  registerProcessor(name: string, processor: new () => object): void;
}

export const scope = globalThis as unknown as WorkletScope;
