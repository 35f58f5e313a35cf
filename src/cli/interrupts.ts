// Ending when told to. With no handler a signal ends the process at once, so there is one only while there is a file to remove.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { hideProgress } from './terminal.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** A handler runs only between turns of the event loop, and reading and filtering a file need none. */
const TURN_MILLISECONDS = 20;

/** Runs a job. A signal meanwhile calls `cleanUp`, and then ends the process as that signal would, so that a shell's loop ends too. */
export async function withCleanUp<Result>(cleanUp: () => void, job: () => Promise<Result>): Promise<Result> {
  const stopListening = (): void => {
    for (const signal of SIGNALS) process.off(signal, die);
  };
  const die = (signal: NodeJS.Signals): void => {
    cleanUp();
    hideProgress();
    stopListening();
    process.kill(process.pid, signal);
  };
  for (const signal of SIGNALS) process.on(signal, die);
  try {
    return await job();
  } finally {
    // A signal that has come would be dropped with its handler. The second turn is sure to have polled for one.
    await nextTurn();
    await nextTurn();
    stopListening();
  }
}

/** The same items, with a turn of the event loop now and then. */
export async function* interruptible<Item>(items: Iterable<Item> | AsyncIterable<Item>): AsyncGenerator<Item> {
  let turnStart = performance.now();
  for await (const item of items) {
    yield item;
    if (performance.now() - turnStart < TURN_MILLISECONDS) continue;
    await nextTurn();
    turnStart = performance.now();
  }
}
