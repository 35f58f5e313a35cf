declare module 'omnitone/build/omnitone.esm.js' {
  interface Renderer {
    input: GainNode;
    output: GainNode;
    initialize(): Promise<void>;
    setRotationMatrix3(matrix: number[]): void;
  }
  const Omnitone: { createHOARenderer(context: BaseAudioContext, config: { hrirPathList: string[] }): Renderer };
  export default Omnitone;
}
