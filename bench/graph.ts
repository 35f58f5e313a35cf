// Whole offline graphs in a browser: total CPU, on one thread.
import { BROWSERS, type BrowserName } from '../test/drivers.js';
import { TITLES, withBrowser } from './browser.js';
import { lineChart } from './chart.js';
import type { Contender } from './page/contenders.js';
import type { Result } from './page/offline.js';
import type { Shape } from './page/scene.js';
import { atLeast, atMost, figure, lengthName, type Report, type Settings, type Target, table } from './report.js';
import { requireExact } from './timing.js';

const NAMES: Contender[] = ['zero-latency', 'single-fft', 'scalar', 'built-in', 'Elementary'];

/** How many times faster than the built-in node `zero-latency` should be. */
const GOALS: Record<BrowserName, Record<number, number>> = {
  chromium: { 512: 1, 2048: 1.3, 48000: 3, 144000: 7, 480000: 13 },
  firefox: { 512: 1, 2048: 1.5, 48000: 2.2, 144000: 3.5, 480000: 9 },
  webkit: { 512: 1, 2048: 3, 48000: 6, 144000: 8, 480000: 14 },
};

interface Row {
  shape: Shape;
  taps: number;
  results: Partial<Record<Contender, Result>>;
}

const cpu = (row: Row | undefined, name: Contender = 'zero-latency'): number =>
  row?.results[name]?.quantumMicroseconds ?? Number.NaN;
const rowName = ({ shape, taps }: Row): string => lengthName(taps) + (shape === 'stereo' ? '' : `, ${shape}`);

export async function graph(browser: BrowserName, { quick }: Settings): Promise<Report> {
  if (!BROWSERS[browser].installed) return { text: `${TITLES[browser]} is not installed.`, targets: [] };
  const lengths = quick ? [2048, 48000, 144000, 480000] : [128, 512, 2048, 4800, 14400, 48000, 144000, 480000, 2880000];
  const scenes: [Shape, number][] = lengths.map((taps) => ['stereo', taps]);
  if (!quick) scenes.push(['true stereo', 144000], ['HeSuVi', 4800]);
  const rounds = quick ? 3 : 9;

  return withBrowser(browser, 'offline', async (call, version) => {
    const rows: Row[] = [];
    for (const [shape, taps] of scenes) {
      console.error(`Timing ${lengthName(taps)}, ${shape}`);
      // A single FFT for a minute of taps would delay the sound by five minutes.
      const names = NAMES.filter(
        (name) => !(name === 'single-fft' && taps > 480000) && !(quick && name === 'scalar' && taps !== 48000),
      );
      const results = await call<Result[]>(
        'measure',
        names.map((name) => ({ name, shape, taps })),
        taps > 480000 ? 3 : rounds,
      );
      for (const [index, name] of names.entries()) {
        // WebKitGTK's own node gets the Nyquist bin of each transform wrong, and is exact apart from that.
        const { errorDb, pairedErrorDb } = results[index];
        requireExact(name, browser === 'webkit' && name === 'built-in' ? pairedErrorDb : errorDb);
      }
      rows.push({ shape, taps, results: Object.fromEntries(names.map((name, index) => [name, results[index]])) });
    }
    const idlers: Contender[] = ['zero-latency', 'pass-through', 'pass-through with parameters'];
    const [idle, passing, passingWithParameters] = await call<Result[]>(
      'measure',
      idlers.map((name) => ({ name, shape: 'stereo', taps: 48000, silent: true })),
      2 * rounds,
    );

    const worstError = (name: Contender): number =>
      Math.max(...rows.map((row) => row.results[name]?.errorDb ?? -Infinity));
    const text = [
      `${TITLES[browser]} ${version()}. Microseconds per quantum:`,
      table(
        ['Impulse', ...NAMES, 'Times faster than built-in'],
        [
          ...rows.map((row) => [rowName(row), ...NAMES.map((name) => cpu(row, name)), cpu(row, 'built-in') / cpu(row)]),
          ['Worst error, dB', ...NAMES.map((name) => Math.round(worstError(name))), ''],
        ],
      ),
      `On silence, our node takes ${figure(idle.quantumMicroseconds)}. A pass-through worklet takes ${figure(passing.quantumMicroseconds)}, or ${figure(passingWithParameters.quantumMicroseconds)} with two AudioParams like ours.`,
      'Milliseconds to load, and then to render the first second from cold:',
      table(
        ['Impulse', ...NAMES],
        rows
          .filter(({ shape, taps }) => shape === 'stereo' && [2048, 48000, 480000].includes(taps))
          .map((row) => [
            rowName(row),
            ...NAMES.map((name) => row.results[name]).map(
              (result) => result && `${Math.round(result.loadMilliseconds)} + ${Math.round(result.coldMilliseconds)}`,
            ),
          ]),
      ),
    ].join('\n\n');
    const targets = [
      ...speedTargets(browser, rows),
      atMost('Idle, against a pass-through worklet', idle.quantumMicroseconds / passing.quantumMicroseconds, 1.2),
    ];
    return { text, targets, charts: browser === 'chromium' ? { 'speed.svg': chart(rows, version()) } : undefined };
  });
}

function speedTargets(browser: BrowserName, rows: Row[]): Target[] {
  const stereo = rows.filter(({ shape }) => shape === 'stereo');
  const of = (taps: number): Row | undefined => stereo.find((row) => row.taps === taps);
  const worst = (ratios: number[]): number => Math.max(...ratios.filter(Number.isFinite));
  return [
    ...Object.entries(GOALS[browser]).map(([taps, goal]) =>
      atLeast(`Times faster than built-in, ${lengthName(+taps)}`, cpu(of(+taps), 'built-in') / cpu(of(+taps)), goal),
    ),
    atLeast(
      'Times faster than Elementary, at its best length',
      1 / worst(rows.map((row) => cpu(row) / cpu(row, 'Elementary'))),
      1,
    ),
    atMost(
      'Cost of single-fft against zero-latency, 2048 taps to 1 s',
      worst(stereo.filter(({ taps }) => taps >= 2048 && taps <= 48000).map((row) => cpu(row, 'single-fft') / cpu(row))),
      1.2,
    ),
  ].filter(({ measured }) => Number.isFinite(measured));
}

function chart(rows: Row[], version: string): string {
  return lineChart({
    title: `CPU for a stereo graph at 48 kHz, Chromium ${version.split('.')[0]} (lower is better)`,
    xLabel: 'Impulse length',
    yLabel: 'Microseconds per quantum',
    xTicks: [128, 2048, 48000, 480000, 2880000].map((taps) => [taps, lengthName(taps)]),
    yTicks: [3, 10, 30, 100, 300, 1000, 3000, 10000],
    series: (['zero-latency', 'built-in', 'single-fft', 'Elementary', 'scalar'] as const).map((name) => ({
      name: name === 'built-in' ? 'Built-in ConvolverNode' : name === 'Elementary' ? name : `Ours, ${name}`,
      dashed: name === 'single-fft' || name === 'scalar',
      points: rows
        .filter((row) => row.shape === 'stereo' && row.results[name])
        .map((row) => [row.taps, cpu(row, name)]),
    })),
  });
}
