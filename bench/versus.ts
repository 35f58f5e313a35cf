// The engine and the work of loading in Chromium, beside another commit.
import { withBrowser } from './browser.js';
import { lengthName, type Report, type Settings, table } from './report.js';

export function versus(settings: Settings): Promise<Report> {
  const rounds = settings.quick ? 20 : 200;
  return withBrowser('chromium', 'engine', settings, async (call) => {
    const jobs: [title: string, name: string, ...args: unknown[]][] = [
      ...[128, 2048, 14400, 48000, 144000, 480000].map((taps): [string, string, ...unknown[]] => [
        `The engine alone, ${lengthName(taps)}, µs`,
        'quantumTimes',
        taps,
        false,
        rounds,
      ]),
      ['The same without WebAssembly, 1 s, µs', 'quantumTimes', 48000, true, rounds],
      ['Resampling ten seconds of stereo from 44.1 to 48 kHz, ms', 'resamplingTimes', rounds / 5],
      ['One more node of 2048 taps is ready, ms', 'readyTimes', 2048, rounds],
    ];
    const rows = [];
    for (const [title, name, ...args] of jobs) {
      const [ours, other] = await call<number[]>(name, ...args);
      rows.push([title, ours, other, other / ours]);
    }
    return { text: table(['', 'Ours', settings.against, 'Times faster'], rows) };
  });
}
