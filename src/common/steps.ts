/** A long job that pauses every few milliseconds, so that whoever runs it can let other work in, or abort it. */
export type Steps<Result> = Generator<void, Result, void>;

/** Runs a job to its end without pausing. */
export function runNow<Result>(steps: Steps<Result>): Result {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}

/** Items of a few operations each: a millisecond or two of work, even before the loop is compiled. */
const DEFAULT_SLICE = 2 ** 15;

/** Does `work` on `0..count` a slice at a time. The hot loop stays in a plain function, which engines optimise best. */
export function* inSlices(count: number, work: (from: number, to: number) => void, slice = DEFAULT_SLICE): Steps<void> {
  for (let from = 0; from < count; from += slice) {
    work(from, Math.min(from + slice, count));
    yield;
  }
}

/** Runs `job` on each item in turn, and collects the results. */
export function* mapSteps<Item, Result>(items: readonly Item[], job: (item: Item) => Steps<Result>): Steps<Result[]> {
  const results: Result[] = [];
  for (const item of items) results.push(yield* job(item));
  return results;
}

/** A few microseconds of work. On the audio thread a job is a list of these, because a generator allocates at every step. */
export type Slice = () => void;

/** `work` on `0..count`, as slices of `length` items. */
export function sliced(count: number, length: number, work: (from: number, to: number) => void): Slice[] {
  return Array.from(
    { length: Math.ceil(count / length) },
    (_, slice) => () => work(slice * length, Math.min(count, (slice + 1) * length)),
  );
}
