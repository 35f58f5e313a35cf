/**
 * Makes a trigger that runs `job` one at a time. A trigger during a run aborts that run's signal and earns one more
 * run, so that dragging a slider never builds a queue. `job` must not reject.
 */
export function latestOnly(job: (signal: AbortSignal) => Promise<void>): () => void {
  let running: AbortController | undefined;
  return async () => {
    if (running) return running.abort();
    do {
      running = new AbortController();
      await job(running.signal);
    } while (running.signal.aborted);
    running = undefined;
  };
}
