// The work that would hold the page's thread for too long with a ten-second impulse.

import { describe } from '../impulses/describe.js';
import { judge } from '../impulses/judge.js';
import { prepare } from '../impulses/prepare.js';
import type { correct } from '../measure/correct.js';
import { notFetched } from './not-fetched.js';

const JOBS = {
  prepare,
  judge,
  describe,
  // Only those who measure a room download this.
  correct: async (input: Parameters<typeof correct>[0]) =>
    (await import('../measure/correct.js').catch(notFetched)).correct(input),
};

export type Jobs = typeof JOBS;

addEventListener('message', async ({ data, ports: [reply] }: MessageEvent<{ name: keyof Jobs; input: never }>) => {
  try {
    reply.postMessage({ result: await JOBS[data.name](data.input) });
  } catch (error) {
    reply.postMessage({ failure: (error as Error).message });
  }
});
