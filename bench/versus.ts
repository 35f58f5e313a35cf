// The engine and the work of loading, beside another commit.
import { BROWSERS } from '../test/drivers.js';
import { TITLES, withBrowser } from './browser.js';
import { canPlayLive, liveTimes } from './live.js';
import type { Workload } from './page/workloads.js';
import { lengthName, type Settings, table } from './report.js';

type Job = [title: string, name: string, ...args: unknown[]];

export async function versus(settings: Required<Settings>): Promise<string> {
  const rounds = settings.quick ? 20 : 100;
  const engine = (title: string, workload: Workload, isScalar = false): Job => [
    `${title}, µs`,
    'quantumTimes',
    [
      ['ours', workload],
      ['other', workload],
    ],
    rounds,
    isScalar,
  ];
  const dense = (taps: number): Job => engine(`Stereo, ${lengthName(taps)}`, { taps });
  const jobs = {
    chromium: [
      ...[128, 2048, 48_000, 144_000, 480_000].map(dense),
      engine('8 by 2 of 4800 taps', { taps: 4800, matrix: [8, 2] }),
      engine('16 by 2 of 256 taps', { taps: 256, matrix: [16, 2] }),
      ['Levelling ten seconds of stereo for loudness, ms', 'levellingTimes', rounds / 5],
      engine('Stereo 3 s, latency 4096', { taps: 144_000, options: { latencyFrames: 4096 } }),
      engine('Stereo 1 s without WebAssembly', { taps: 48_000 }, true),
      ['Resampling ten seconds of stereo from 44.1 to 48 kHz, ms', 'resamplingTimes', rounds / 5],
      ['One more node of 2048 taps is ready, ms', 'readyTimes', 2048, 2 * rounds],
    ] satisfies Job[],
    firefox: [48_000, 144_000, 480_000].map(dense),
  };
  const rows: (string | number)[][] = [];
  for (const browser of ['chromium', 'firefox'] as const) {
    if (!BROWSERS[browser].installed) continue;
    await withBrowser(browser, 'engine', settings, async (call) => {
      for (const [title, name, ...args] of jobs[browser]) {
        const [ours, other] = await call<number[]>(name, ...args);
        rows.push([TITLES[browser], title, ours, other, other / ours]);
      }
    });
  }
  for (const taps of canPlayLive ? [48_000, 144_000] : []) {
    const [[ours, other]] = await liveTimes('chromium', settings, ['ours', 'other'], [[16, taps]]);
    rows.push([TITLES.chromium, `Sixteen live nodes of ${lengthName(taps)}, µs`, ours, other, other / ours]);
  }
  return table(['', '', 'Ours', settings.against, 'Times faster'], rows);
}
