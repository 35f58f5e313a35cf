// Whole offline graphs in a browser: total CPU, on one thread.
import { BROWSERS, type BrowserName } from '../test/drivers.js';
import { type Call, withBrowser } from './browser.js';
import { lineChart } from './chart.js';
import type { Contender } from './page/contenders.js';
import type { Entrant, Result } from './page/offline.js';
import type { Shape } from './page/scene.js';
import { lengthName, type Report, type Settings, table } from './report.js';
import { requireExact } from './timing.js';

type Results = Partial<Record<Contender, Result>>;

interface Row {
  shape: Shape;
  taps: number;
  results: Results;
}

const cpu = (results: Results, name: Contender): number => results[name]?.quantumMicroseconds ?? Number.NaN;

/** Times contenders in turns, and checks that each gave the right output. */
async function measured(
  call: Call,
  names: Contender[],
  scene: Omit<Entrant, 'name'>,
  rounds: number,
): Promise<Results> {
  console.error(`Timing ${lengthName(scene.taps)}, ${scene.shape}`);
  const results = await call<Result[]>(
    'measure',
    names.map((name) => ({ name, ...scene })),
    rounds,
  );
  for (const [index, name] of names.entries()) {
    // WebKitGTK's own node gets the Nyquist bin of each transform wrong, and is exact apart from that.
    const { errorDb, pairedErrorDb } = results[index];
    requireExact(name, name === 'built-in' ? Math.min(errorDb, pairedErrorDb) : errorDb);
  }
  return Object.fromEntries(names.map((name, index) => [name, results[index]]));
}

const SCENES: [Shape, number][] = [
  ['stereo', 128],
  ['stereo', 2048],
  ['stereo', 48_000],
  ['stereo', 144_000],
  ['stereo', 480_000],
  ['true stereo', 144_000],
];

function rowsIn(
  browser: BrowserName,
  settings: Settings,
  others: Contender[],
): Promise<{ rows: Row[]; version: string }> {
  return withBrowser(browser, 'offline', settings, async (call, version) => {
    const rows: Row[] = [];
    for (const [shape, taps] of SCENES) {
      const results = await measured(
        call,
        ['zero-latency', 'built-in', ...others],
        { shape, taps },
        settings.quick ? 3 : 9,
      );
      rows.push({ shape, taps, results });
    }
    return { rows, version: version() };
  });
}

export async function offline(settings: Settings): Promise<Report> {
  const { rows, version } = await rowsIn('chromium', settings, ['scalar', 'Elementary']);
  const hasWebKit = BROWSERS.webkit.installed && !settings.quick;
  const webKit = hasWebKit ? (await rowsIn('webkit', settings, [])).rows : [];
  const lead = (results: Results = {}): number => cpu(results, 'built-in') / cpu(results, 'zero-latency');
  const worstError = Math.max(...[...rows, ...webKit].map(({ results }) => results['zero-latency']?.errorDb ?? 0));
  const cells = rows.map(({ shape, taps, results }, index) => [
    lengthName(taps) + (shape === 'stereo' ? '' : `, ${shape}`),
    ...(['zero-latency', 'scalar', 'Elementary', 'built-in'] as const).map((name) => cpu(results, name)),
    lead(results),
    lead(webKit[index]?.results),
  ]);
  const columns = ['Chromium, µs', 'Ours', 'Scalar', 'Elementary', 'Built-in', 'Times faster', 'In WebKitGTK'];
  const text = `${table(columns, cells)}\n\nOur worst error is ${Math.round(worstError)} dB.`;
  return { text, charts: { 'speed.svg': chart(rows, version) } };
}

function chart(rows: Row[], version: string): string {
  return lineChart({
    title: `CPU for a stereo graph at 48 kHz, Chromium ${version.split('.')[0]} (lower is better)`,
    xLabel: 'Impulse length',
    yLabel: 'Microseconds per quantum',
    xTicks: [128, 2048, 48000, 480000].map((taps) => [taps, lengthName(taps)]),
    yTicks: [3, 10, 30, 100, 300, 1000, 3000],
    series: (['zero-latency', 'built-in', 'Elementary', 'scalar'] as const).map((name) => ({
      name: { 'zero-latency': 'Ours', 'built-in': 'ConvolverNode', Elementary: name, scalar: 'Ours, scalar' }[name],
      dashed: name === 'scalar',
      points: rows.filter((row) => row.shape === 'stereo').map((row) => [row.taps, cpu(row.results, name)]),
    })),
  });
}
