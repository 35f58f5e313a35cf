// The chart in docs/method.md: the engine's cost against its latency, in Chromium.
import { withBrowser } from './browser.js';
import { lineChart } from './chart.js';
import type { Profile } from './page/engine.js';
import { lengthName, type Report, type Settings, table } from './report.js';

const LENGTHS = [2048, 48_000, 144_000, 480_000];
const LATENCIES = [0, 128, 512, 1024, 4096, 16_384, 65_536];

/** Where no latency stands on the chart's logarithmic axis. */
const NONE_FRAMES = 24;

export function latency(settings: Settings): Promise<Report> {
  const choices = [...LATENCIES.map((latencyFrames) => ({ latencyFrames })), { mode: 'single-fft' }];
  return withBrowser('chromium', 'engine', settings, async (call) => {
    const columns: Profile[][] = [];
    for (const taps of LENGTHS) {
      columns.push(
        await call(
          'profiles',
          choices.map((options) => ({ taps, options })),
          settings.quick ? 5 : 12,
        ),
      );
    }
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
    const rows = columns.map((column, index) => [lengthName(LENGTHS[index]), ...column.map(({ mean }) => mean)]);
    return {
      text: table(['µs, by latency in frames', ...LATENCIES.map(String), 'single-fft'], rows),
      charts: { 'latency.svg': chart },
    };
  });
}
