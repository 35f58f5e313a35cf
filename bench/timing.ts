/**
 * The least milliseconds that each job took. They take turns, so a slow spell of the machine falls on all of them.
 * A quick job is repeated until a turn is long enough to time.
 */
export async function race(jobs: (() => unknown)[], rounds: number): Promise<number[]> {
  const best = jobs.map(() => Infinity);
  for (let round = 0; round < rounds; round++) {
    for (const [index, job] of jobs.entries()) {
      const start = performance.now();
      let repeats = 0;
      do {
        const result = job();
        if (result instanceof Promise) await result;
        repeats++;
      } while (performance.now() - start < 10);
      best[index] = Math.min(best[index], (performance.now() - start) / repeats);
    }
  }
  return best;
}

/** A contender's time counts only if its output is right. */
export function requireExact(name: string, errorDb: number, limitDb = -120): number {
  if (errorDb < limitDb) return errorDb;
  throw new Error(`${name} is ${errorDb.toFixed(1)} dB from direct convolution, so its time would mean nothing.`);
}
