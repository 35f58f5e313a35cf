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
