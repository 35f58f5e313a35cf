// What live sound costs, and how long it takes from the speakers to the microphone.
import { BROWSERS } from '../test/drivers.js';
import { hasSoundServer } from '../test/sound-server.js';
import { TITLES, withLiveBrowser } from './browser.js';
import type { Player } from './page/playing.js';
import { pairedMedians, sleep } from './page/versions.js';
import { hasThreadTimes, residentMegabytes, startThreadClock } from './processes.js';
import { figure, lengthName, type Report, type Settings, table } from './report.js';

type Browser = 'chromium' | 'firefox';

const LENGTHS = [128, 512, 2048, 48_000, 144_000, 480_000];

/** For each case, the microseconds of a quantum for each player. */
export function liveTimes(
  browser: Browser,
  settings: Settings,
  players: Player[],
  cases: [count: number, taps: number][],
): Promise<number[][]> {
  return withLiveBrowser(browser, 'playing', settings, async (call) => {
    const results: number[][] = [];
    for (const [count, taps] of cases) {
      await call('setUp', players, taps, count);
      const turns = players.map((): number[] => []);
      for (let round = 0; round < (settings.quick ? 3 : 5); round++) {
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

export async function playing(browser: Browser, settings: Settings): Promise<Report> {
  if (!canPlayLive || !BROWSERS[browser].installed)
    return { text: `This needs Linux, PulseAudio and ${TITLES[browser]}.` };
  const cases = [1, 16].flatMap((count) => LENGTHS.map((taps): [number, number] => [count, taps]));
  const times = await liveTimes(browser, settings, ['ours', 'built-in', 'pass-through'], cases);
  const rows = cases.map(([count, taps], index) => {
    const [ours, builtIn, passThrough] = times[index];
    return [
      `${count === 1 ? 'One node' : `${count} nodes`}, ${lengthName(taps)}`,
      ours,
      builtIn,
      passThrough,
      builtIn / ours,
    ];
  });
  return {
    text: table(
      [`${TITLES[browser]}, µs a quantum`, 'Ours', 'ConvolverNode', 'Pass-through worklets', 'Times faster'],
      rows,
    ),
  };
}

export async function notes(settings: Settings): Promise<Report> {
  if (!canPlayLive) return { text: 'This needs Linux and PulseAudio.' };
  const sizes: number[] = [];
  await withLiveBrowser('chromium', 'playing', settings, async (call) => {
    for (let quarter = 0; quarter < 4; quarter++) {
      await call('playNotes', 250);
      sizes.push(residentMegabytes());
    }
  });
  return { text: `After 250, 500, 750 and 1000 notes, Chromium has ${sizes.map(figure).join(', ')} MB.` };
}

export async function roundTrip(settings: Settings): Promise<Report> {
  if (!hasSoundServer) return { text: 'This needs PulseAudio.' };
  const rows = [];
  for (const browser of (['chromium', 'firefox'] as const).filter((name) => BROWSERS[name].installed)) {
    for (const hint of ['interactive', 0]) {
      const [milliseconds, underruns] = await withLiveBrowser(browser, 'playing', settings, (call) =>
        call<number[]>('roundTrip', hint),
      );
      rows.push([TITLES[browser], `\`${hint}\``, milliseconds, underruns]);
    }
  }
  return { text: table(['', '`latencyHint`', 'Round trip, ms', 'Underruns in 15 s of a 3 s hall'], rows) };
}
