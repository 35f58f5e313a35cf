import type { RecorderOptions, RecorderReport, RecorderRequest } from '../../worklet/messages.js';
import { ConvolverError } from '../common/error.js';
import { addProcessor, createNode, type ProcessorFile } from '../webaudio/processor-module.js';
import { ProcessorPort } from '../webaudio/processor-port.js';
import { PROCESSOR_NAME } from './measure-processor-name.js';

const RECORDER: ProcessorFile = {
  name: PROCESSOR_NAME,
  fileName: 'measure-processor.js',
  url: () => new URL('./measure-processor.js', import.meta.url),
  source: () => import('./measure-processor-source.js'),
};

export interface Recorder {
  port: ProcessorPort<RecorderRequest, RecorderReport>;
  close(): void;
}

/** Connects a recorder to `input`. It records what its port is asked for. */
export async function openRecorder(
  input: AudioNode,
  processorOptions: RecorderOptions,
  processorUrl?: string | URL,
): Promise<Recorder> {
  const { context } = input;
  await addProcessor(context, RECORDER, processorUrl);
  const node = createNode(
    RECORDER,
    (name) => new AudioWorkletNode(context, name, { outputChannelCount: [1], processorOptions }),
  );
  const port = new ProcessorPort<RecorderRequest, RecorderReport>(node, context);
  // Some browsers run a node only if it leads to the destination.
  input.connect(node).connect(context.destination);
  const close = (): void => {
    // The app may have disconnected its input, and disconnecting it again would throw.
    input.connect(node);
    input.disconnect(node);
    node.disconnect();
    port.close(new ConvolverError('disposed', 'The recording is over.'));
  };
  return { port, close };
}
