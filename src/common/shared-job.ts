import { abortable } from './turns.js';

/**
 * The result of the job that `jobs` has under `key`, or else of `start`, which is then put there. Each job belongs to the caller
 * that started it. If that one fails or is aborted, those that waited for it start their own.
 */
export async function sharedJob<Key, Result>(
  jobs: Map<Key, Promise<Result>>,
  key: Key,
  signal: AbortSignal | undefined,
  start: () => Promise<Result>,
): Promise<Result> {
  while (jobs.has(key)) {
    const [outcome] = await abortable([signal], () => Promise.allSettled([jobs.get(key) as Promise<Result>]));
    if (outcome.status === 'fulfilled') return outcome.value;
  }
  signal?.throwIfAborted();
  const job = start();
  jobs.set(key, job);
  job.catch(() => jobs.get(key) === job && jobs.delete(key));
  return job;
}
