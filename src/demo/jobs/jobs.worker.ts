// The work that would hold the page's thread for too long with a ten-second impulse.
import { encodeWav, type Impulse } from 'worklet-convolver/impulse';
import { describe } from '../impulses/describe.js';
import { prepare } from '../impulses/prepare.js';

const JOBS = {
  prepare,
  describe,
  encode: (audio: Impulse): Blob => new Blob([encodeWav(audio)], { type: 'audio/wav' }),
};

export type Jobs = typeof JOBS;

addEventListener('message', async ({ data, ports: [reply] }: MessageEvent<{ name: keyof Jobs; input: never }>) => {
  try {
    reply.postMessage({ result: await JOBS[data.name](data.input) });
  } catch (error) {
    reply.postMessage({ failure: (error as Error).message });
  }
});
