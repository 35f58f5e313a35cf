/** What the nodes need from `install`. It is set while that is in force. */
export const installed: {
  processorUrl?: string | URL;
  createBuiltIn?: (this: BaseAudioContext) => ConvolverNode;
} = {};
