// What live sound costs.
import { BROWSERS } from '../test/drivers.js';
import { hasSoundServer } from '../test/sound-server.js';
import { withLiveBrowser } from './browser.js';
import type { Player } from './page/live.js';
import { pairedMedians, sleep } from './page/versions.js';
import { hasThreadTimes, startThreadClock } from './processes.js';
import { lengthName, type Report, type Settings, table } from './report.js';

type Browser = 'chromium' | 'firefox';

const LENGTHS = [128, 2048, 48_000, 144_000, 480_000];

/** For each case, the microseconds of a quantum for each player. */
export function liveTimes(
  browser: Browser,
  settings: Settings,
  players: Player[],
  cases: [count: number, taps: number][],
): Promise<number[][]> {
  return withLiveBrowser(browser, 'live', settings, async (call) => {
    const results: number[][] = [];
    for (const [count, taps] of cases) {
      await call('setUp', players, taps, count);
      const turns = players.map((): number[] => []);
      for (let round = 0; round < 3; round++) {
        for (const [index, times] of turns.entries()) {
          await call('play', index);
          const microseconds = startThreadClock();
          const before = await call<number>('quanta', index);
          await sleep(0.8);
          times.push(microseconds() / ((await call<number>('quanta', index)) - before));
        }
      }
      results.push(pairedMedians(turns));
    }
    return results;
  });
}

export const canPlayLive = hasThreadTimes && hasSoundServer;

export async function live(settings: Settings): Promise<Report> {
  if (!canPlayLive) return { text: 'This needs Linux and PulseAudio.' };
  const cases = [1, 16].flatMap((count) => LENGTHS.map((taps): [number, number] => [count, taps]));
  const chromium = await liveTimes('chromium', settings, ['ours', 'built-in', 'pass-through'], cases);
  const firefox = BROWSERS.firefox.installed ? await liveTimes('firefox', settings, ['ours', 'built-in'], cases) : [];
  const rows = cases.map(([count, taps], index) => {
    const [[ours, builtIn, passThrough], [oursThere, builtInThere] = []] = [chromium[index], firefox[index]];
    return [`${count} × ${lengthName(taps)}`, passThrough, ours, builtIn / ours, oursThere, builtInThere / oursThere];
  });
  return {
    text: table(['Nodes', 'Copy only, µs', 'Chromium, µs', 'Times faster', 'Firefox, µs', 'Times faster'], rows),
  };
}
