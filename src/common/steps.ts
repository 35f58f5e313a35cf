/** A long job that pauses every few milliseconds, yielding the fraction of it that is done. */
export type Steps<Result> = Generator<number, Result, void>;

/** Runs a job to its end without pausing. */
export function runNow<Result>(steps: Steps<Result>): Result {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}

/** Runs a job as the part of a larger one that lies between two fractions. */
export function* asPart<Result>(steps: Steps<Result>, from: number, to: number): Steps<Result> {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
    yield from + step.value * (to - from);
  }
}
