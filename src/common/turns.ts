import type { Steps } from './steps.js';
import type { Progress } from './types.js';

/** How long a job may hold the thread before it lets other tasks run. */
const TURN_MILLISECONDS = 8;

/** A job does not know how much of it is left, so its progress is an estimate. It reaches a half after this long. */
const HALFWAY_MILLISECONDS = 200;

/** Runs a job in short turns, so that the page stays responsive. An abort runs the job's `finally` blocks. */
export async function runInTurns<Result>(steps: Steps<Result>, { signal, onProgress }: Progress = {}): Promise<Result> {
  const start = performance.now();
  let turnStart = start;
  for (;;) {
    const step = signal?.aborted ? steps.throw(signal.reason) : steps.next();
    if (step.done) {
      onProgress?.(1);
      return step.value;
    }
    if (performance.now() - turnStart >= TURN_MILLISECONDS) {
      onProgress?.(1 - HALFWAY_MILLISECONDS / (HALFWAY_MILLISECONDS + performance.now() - start));
      await nextTask();
      turnStart = performance.now();
    }
  }
}

/** The progress options for one phase of a load, which lies between two fractions. */
export function progressPart({ signal, onProgress }: Progress, from: number, to: number): Progress {
  return { signal, onProgress: onProgress && ((fraction) => onProgress(from + fraction * (to - from))) };
}

/** Waits on a message, because a background tab throttles timers to one a second or less. */
export function nextTask(): Promise<void> {
  return new Promise((resolve) => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => {
      port1.close();
      resolve();
    };
    port2.postMessage(0);
  });
}

/** Runs a job with a signal that aborts when any of `signals` does. An abort rejects at once, even if the job is stuck. */
export async function abortable<Result>(
  signals: (AbortSignal | undefined)[],
  job: (signal: AbortSignal) => Promise<Result>,
): Promise<Result> {
  for (const signal of signals) signal?.throwIfAborted();
  const joint = new AbortController();
  const forward = (event: Event): void => joint.abort((event.target as AbortSignal).reason);
  for (const signal of signals) signal?.addEventListener('abort', forward);
  try {
    return await new Promise<Result>((resolve, reject) => {
      joint.signal.onabort = () => reject(joint.signal.reason);
      job(joint.signal).then(resolve, reject);
    });
  } finally {
    for (const signal of signals) signal?.removeEventListener('abort', forward);
  }
}
