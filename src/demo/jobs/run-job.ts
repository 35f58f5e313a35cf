import type { Jobs } from './jobs.worker.js';

/** Most jobs are done sooner than a new worker would start, so an abort gives them this long to end by themselves. */
const GRACE_MILLISECONDS = 150;

/** A worker for each kind of job, so that the sound never waits for a picture. */
const workers = new Map<keyof Jobs, Worker>();

/** Pass `signal` only where no other job of the same kind can be running. */
export function runJob<Name extends keyof Jobs>(
  name: Name,
  input: Parameters<Jobs[Name]>[0],
  signal?: AbortSignal,
): Promise<Awaited<ReturnType<Jobs[Name]>>> {
  const worker = workers.get(name) ?? new Worker(new URL('./jobs.worker.ts', import.meta.url), { type: 'module' });
  workers.set(name, worker);
  const { port1, port2 } = new MessageChannel();
  const settled = new AbortController();
  return new Promise<Awaited<ReturnType<Jobs[Name]>>>((resolve, reject) => {
    const end = (error: unknown): void => {
      if (settled.signal.aborted) return;
      worker.terminate();
      workers.delete(name);
      reject(error);
    };
    worker.addEventListener(
      'error',
      () => end(new Error("The page's worker did not load. Check the connection, and try again.")),
      { signal: settled.signal },
    );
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
