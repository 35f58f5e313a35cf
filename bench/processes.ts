// The CPU time of the audio threads of the browsers that this process has started. Only Linux tells it.
import { existsSync, readdirSync, readFileSync } from 'node:fs';

export const hasThreadTimes = existsSync('/proc/self/schedstat');

/** Where graphs are rendered, and where a built-in convolver does its work in the background. */
const RENDERING = /AudioOutputDev|Worklet|Realtime|Reverb|GraphRunner|Convolver/i;

/** A thread or a process may end at any moment. */
function orNothing<Result>(read: () => Result[]): Result[] {
  try {
    return read();
  } catch {
    return [];
  }
}

function descendants(): string[] {
  const parents = readdirSync('/proc').flatMap((pid) =>
    orNothing(() => [
      [
        pid,
        readFileSync(`/proc/${Number(pid)}/stat`, 'utf8')
          .replace(/^.*\) /s, '')
          .split(' ')[1],
      ],
    ]),
  );
  const found = [String(process.pid)];
  for (const parent of found) found.push(...parents.filter(([, each]) => each === parent).map(([pid]) => pid));
  return found;
}

/** Returns a function that gives the microseconds which those threads have run since. */
export function startThreadClock(): () => number {
  const threads = descendants()
    .flatMap((pid) => orNothing(() => readdirSync(`/proc/${pid}/task`).map((task) => `/proc/${pid}/task/${task}`)))
    .flatMap((thread) => orNothing(() => (RENDERING.test(readFileSync(`${thread}/comm`, 'utf8')) ? [thread] : [])));
  const read = (thread: string): number[] =>
    orNothing(() => [Number.parseInt(readFileSync(`${thread}/schedstat`, 'utf8'), 10)]);
  const starts = threads.map((thread) => read(thread)[0] ?? 0);
  return () =>
    threads.reduce((sum, thread, index) => sum + ((read(thread)[0] ?? starts[index]) - starts[index]) / 1000, 0);
}
