import { createConvolver } from 'worklet-convolver';
import { type Impulse, loadImpulse, resampleImpulse } from 'worklet-convolver/impulse';
import { channelsOf, decodeClip, toAudioBuffer } from './clips.js';
import { outputGain } from './graph.js';
import { mixGains } from './processor.js';

const PROGRESS_MILLISECONDS = 100;

/** Filters a whole file with its tail, at the present mix and gain, as fast as the machine can. */
export async function renderFile(
  file: File,
  shaped: Impulse,
  liveContext: AudioContext,
  onProgress: (fraction: number) => void,
): Promise<Impulse> {
  const buffer = await loadImpulse(file).then(
    ({ channels, sampleRate }) => toAudioBuffer(channels, sampleRate),
    // Only the browser reads a file longer than any impulse, and it does not tell the file's own rate.
    () => decodeClip(liveContext, file),
  );
  const { sampleRate } = buffer;
  const impulse = await resampleImpulse(shaped, sampleRate);
  const context = new OfflineAudioContext(2, buffer.length + impulse.channels[0].length - 1, sampleRate);
  const node = await createConvolver(context, { impulse });
  node.wet.value = mixGains().wet * outputGain();
  node.dry.value = mixGains().dry * outputGain();
  const source = new AudioBufferSourceNode(context, { buffer });
  source.connect(node).connect(context.destination);
  source.start();
  const timer = setInterval(
    () => onProgress((context.currentTime * sampleRate) / context.length),
    PROGRESS_MILLISECONDS,
  );
  try {
    return {
      channels: channelsOf(await context.startRendering()).map((samples) => samples.subarray(impulse.leadInFrames)),
      sampleRate,
    };
  } finally {
    clearInterval(timer);
  }
}
