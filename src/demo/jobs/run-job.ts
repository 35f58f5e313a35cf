import type { Jobs } from './jobs.worker.js';
import { NOT_FETCHED } from './not-fetched.js';

/** Most jobs are done sooner than a new worker would start, so an abort gives them this long to end by themselves. */
const GRACE_MILLISECONDS = 150;

/** A worker for each lane, so that the sound never waits for a picture or a file. */
const workers = new Map<string, Worker>();

/** A lane is by default the kind of job. Pass `signal` only where no other job of the lane can be running. */
export function runJob<Name extends keyof Jobs>(
  name: Name,
  input: Parameters<Jobs[Name]>[0],
  signal?: AbortSignal,
  lane: string = name,
): Promise<Awaited<ReturnType<Jobs[Name]>>> {
  const worker = workers.get(lane) ?? new Worker(new URL('./jobs.worker.ts', import.meta.url), { type: 'module' });
  workers.set(lane, worker);
  const { port1, port2 } = new MessageChannel();
  const settled = new AbortController();
  return new Promise<Awaited<ReturnType<Jobs[Name]>>>((resolve, reject) => {
    const end = (error: unknown): void => {
      if (settled.signal.aborted) return;
      worker.terminate();
      workers.delete(lane);
      reject(error);
    };
    worker.addEventListener('error', () => end(new Error(NOT_FETCHED)), { signal: settled.signal });
    signal?.addEventListener('abort', () => setTimeout(end, GRACE_MILLISECONDS, signal.reason), {
      signal: settled.signal,
    });
    port1.onmessage = ({ data }) => ('failure' in data ? reject(new Error(data.failure)) : resolve(data.result));
    worker.postMessage({ name, input }, [port2]);
  }).finally(() => {
    settled.abort();
    port1.close();
  });
}
