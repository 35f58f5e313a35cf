import { withBrowser } from './browser.js';
import type { Loading } from './page/live.js';
import { atLeast, atMost, type Report, table } from './report.js';

/** More than either can play on the benchmark's machine. A count that equals its start is only a lower bound. */
const MOST = { ours: 160, 'built-in': 16 };

export function reverbs(): Promise<Report> {
  return withBrowser('chromium', 'live', async (call) => {
    const builtIn = await call<number>('countReverbs', 'built-in', MOST['built-in'], 20);
    const ours = await call<number>('countReverbs', 'ours', MOST.ours, 20);
    return {
      text: table(
        ['Ten-second stereo reverbs that play for 20 s with no underrun', 'Count'],
        [
          ['Ours', ours],
          ['Built-in', builtIn],
        ],
      ),
      targets: [atLeast('Times as many reverbs as built-in', ours / Math.max(1, builtIn), 10)],
    };
  });
}

export function loading(): Promise<Report> {
  return withBrowser('chromium', 'live', async (call) => {
    const run = (player: string | null): Promise<Loading> => call('loadWhilePlaying', player, 120);
    const [idle, ours, builtIn] = [await run(null), await run('ours'), await run('built-in')];
    const row = (name: string, result: Loading, loads = true) => [
      name,
      result.underruns,
      result.longTasks,
      result.longestTaskMilliseconds || undefined,
      loads ? result.slowestAudibleMilliseconds : undefined,
    ];
    return {
      text: table(
        [
          'Two minutes, 60 loads',
          'Underruns',
          'Tasks over 50 ms',
          'Longest of them, ms',
          'Slowest load to be heard, ms',
        ],
        [row('Idle graph', idle, false), row('Ours', ours), row('Built-in', builtIn)],
      ),
      targets: [
        atMost('Underruns, against the idle graph', ours.underruns, idle.underruns),
        atMost('Main-thread tasks over 50 ms', ours.longTasks, 0),
        atMost('Milliseconds until a load is heard', ours.slowestAudibleMilliseconds, 500),
      ],
    };
  });
}
