// The work that the engine leaves out: for a latency, for zeros, for silence and for longer blocks. In Chromium.
import { withBrowser } from './browser.js';
import { lineChart } from './chart.js';
import type { Profile } from './page/engine.js';
import type { Workload } from './page/workloads.js';
import { figure, lengthName, type Report, type Settings, table } from './report.js';

const LENGTHS = [2048, 48_000, 144_000, 480_000];
const LATENCIES = [0, 128, 512, 1024, 4096, 16_384, 65_536];

/** Where no latency stands on the chart's logarithmic axis. */
const NONE_FRAMES = 24;

export const SAVINGS: [title: string, Workload][] = [
  ['Stereo 1 s, latency 1024', { taps: 48_000, options: { latencyFrames: 1024 } }],
  ['Stereo 1 s, latency 4096', { taps: 48_000, options: { latencyFrames: 4096 } }],
  ['Stereo 3 s, latency 4096', { taps: 144_000, options: { latencyFrames: 4096 } }],
  ['8 by 2 of 4800 taps, latency 2048', { taps: 4800, matrix: [8, 2], options: { latencyFrames: 2048 } }],
  ['Stereo, 2048 taps padded to 24,000', { taps: 24_000, sounding: [0, 2048] }],
  ['Stereo 3 s behind 100 ms of pre-delay', { taps: 148_800, sounding: [4800, 148_800] }],
  ['4 by 4 of 2 s, only the diagonal not zero', { taps: 96_000, matrix: [4, 4], isDiagonal: true }],
  ['Stereo sound into 8 by 2 of 4800 taps', { taps: 4800, matrix: [8, 2], soundingInputs: 2 }],
  ['Stereo 3 s, in blocks of 1024', { taps: 144_000, options: { blockSize: 1024 } }],
];

/** Each saving, against the same shape with no zeros, no silence and no latency. */
export function savings(settings: Settings): Promise<Report> {
  return withBrowser('chromium', 'engine', settings, async (call) => {
    const rows = [];
    for (const [title, workload] of SAVINGS) {
      const entrants = [workload, { taps: workload.taps, matrix: workload.matrix }].map((each) => ['ours', each]);
      const [saving, plain] = await call<number[]>('quantumTimes', entrants, settings.quick ? 10 : 60);
      rows.push([title, saving, plain, plain / saving]);
    }
    return { text: table(['µs for 128 frames', 'As described', 'With nothing to save', 'Times faster'], rows) };
  });
}

export function latency(settings: Settings): Promise<Report> {
  const choices = [...LATENCIES.map((latencyFrames) => ({ latencyFrames })), { mode: 'single-fft' }];
  return withBrowser('chromium', 'engine', settings, async (call) => {
    const columns: Profile[][] = [];
    for (const taps of LENGTHS) {
      columns.push(
        await call(
          'profiles',
          choices.map((options) => ({ taps, options })),
          settings.quick ? 5 : 30,
        ),
      );
    }
    const rows = choices.map((_, index) => [
      index < LATENCIES.length ? `${LATENCIES[index]} (${figure(LATENCIES[index] / 48)} ms)` : '`single-fft`',
      ...columns.map((column) => `${figure(column[index].mean)} (${Math.round(column[index].heaviest)})`),
    ]);
    const singles = columns.map((column) => `${figure(column[LATENCIES.length].latencyFrames / 48_000)} s`);
    const chart = lineChart({
      title: 'Cost against latency: the stereo engine at 48 kHz. Each dot is single-fft',
      xLabel: 'Latency',
      yLabel: 'Microseconds per quantum',
      xTicks: [
        [NONE_FRAMES, 'None'],
        [480, '10 ms'],
        [4800, '100 ms'],
        [48_000, '1 s'],
        [480_000, '10 s'],
        [2_880_000, '60 s'],
      ],
      yTicks: [0.5, 1, 2, 5, 10, 20],
      series: columns.map((column, index) => {
        const points = column.map(({ latencyFrames, mean }): [number, number] => [latencyFrames || NONE_FRAMES, mean]);
        return { name: lengthName(LENGTHS[index]), points: points.slice(0, -1), dot: points[points.length - 1] };
      }),
    });
    return {
      text: `${table(['Latency, frames', ...LENGTHS.map(lengthName)], rows)}\n\n\`single-fft\` is late by ${singles.join(', ')}.`,
      charts: { 'latency.svg': chart },
    };
  });
}
