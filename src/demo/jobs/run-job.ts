import type { Jobs } from './jobs.worker.js';

/** A worker for each kind of job, so that the sound never waits for a picture. */
const workers = new Map<keyof Jobs, Worker>();

export function runJob<Name extends keyof Jobs>(
  name: Name,
  input: Parameters<Jobs[Name]>[0],
): Promise<Awaited<ReturnType<Jobs[Name]>>> {
  const worker = workers.get(name) ?? new Worker(new URL('./jobs.worker.ts', import.meta.url), { type: 'module' });
  workers.set(name, worker);
  return new Promise((resolve, reject) => {
    const { port1, port2 } = new MessageChannel();
    const fail = (): void => {
      workers.delete(name);
      reject(new Error("The page's worker did not load. Check the connection, and try again."));
    };
    worker.addEventListener('error', fail);
    port1.onmessage = ({ data }) => {
      port1.close();
      worker.removeEventListener('error', fail);
      if ('failure' in data) reject(new Error(data.failure));
      else resolve(data.result);
    };
    worker.postMessage({ name, input }, [port2]);
  });
}
