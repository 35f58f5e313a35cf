// Whole offline graphs in a browser: total CPU, on one thread.
import { BROWSERS, type BrowserName } from '../test/drivers.js';
import { type Call, TITLES, withBrowser } from './browser.js';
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

/** The built-in node has no latency, so a contender that has some says so. */
const LATE_NAMES: Partial<Record<Contender, string>> = {
  'latency 1024': 'Ours, 21 ms late',
  'single-fft': 'single-fft, 16 ms to 36 s late',
};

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
    if (name !== 'pass-through') requireExact(name, name === 'built-in' ? Math.min(errorDb, pairedErrorDb) : errorDb);
  }
  return Object.fromEntries(names.map((name, index) => [name, results[index]]));
}

export async function graph(browser: BrowserName, settings: Settings): Promise<Report> {
  if (!BROWSERS[browser].installed) return { text: `${TITLES[browser]} is not installed.` };
  const { quick } = settings;
  const lengths = quick ? [128, 2048, 48000, 480000] : [128, 512, 2048, 14400, 48000, 144000, 480000];
  const scenes: [Shape, number][] = lengths.map((taps) => ['stereo', taps]);
  const isWide = !quick && browser === 'chromium';
  if (isWide) scenes.push(['true stereo', 144000], ['HeSuVi', 4800]);
  const others: Contender[] = isWide ? ['latency 1024', 'single-fft', 'scalar', 'Elementary'] : [];

  return withBrowser(browser, 'offline', settings, async (call, version) => {
    const rows: Row[] = [];
    for (const [shape, taps] of scenes) {
      const results = await measured(call, ['zero-latency', 'built-in', ...others], { shape, taps }, quick ? 3 : 21);
      rows.push({ shape, taps, results });
    }
    const worstError = Math.max(...rows.map(({ results }) => results['zero-latency']?.errorDb ?? 0));
    const text = [
      `${TITLES[browser]} ${version()}, in microseconds per quantum. Our worst error is ${Math.round(worstError)} dB.`,
      table(
        ['Impulse', 'Ours', 'ConvolverNode', 'Times faster', ...others.map((name) => LATE_NAMES[name] ?? name)],
        rows.map(({ shape, taps, results }) => [
          lengthName(taps) + (shape === 'stereo' ? '' : `, ${shape}`),
          cpu(results, 'zero-latency'),
          cpu(results, 'built-in'),
          cpu(results, 'built-in') / cpu(results, 'zero-latency'),
          ...others.map((name) => cpu(results, name)),
        ]),
      ),
    ].join('\n\n');
    return { text, charts: isWide ? { 'speed.svg': chart(rows, version()) } : undefined };
  });
}

/** What the node costs around its engine, in Chromium. */
export function overhead(settings: Settings): Promise<Report> {
  const names: Contender[] = ['zero-latency', 'pure wet', 'pass-through'];
  return withBrowser('chromium', 'offline', settings, async (call) => {
    const rows = [];
    for (const silent of [false, true]) {
      const results = await measured(call, names, { shape: 'stereo', taps: 2048, silent }, settings.quick ? 7 : 41);
      rows.push([silent ? 'Idle' : 'Sounding', ...names.map((name) => cpu(results, name))]);
    }
    return {
      text: table(['2048 taps, µs', 'Ours', 'Ours, pure wet', 'Pass-through worklet'], rows),
    };
  });
}

function chart(rows: Row[], version: string): string {
  return lineChart({
    title: `CPU for a stereo graph at 48 kHz, Chromium ${version.split('.')[0]} (lower is better)`,
    xLabel: 'Impulse length',
    yLabel: 'Microseconds per quantum',
    xTicks: [128, 2048, 48000, 480000].map((taps) => [taps, lengthName(taps)]),
    yTicks: [3, 10, 30, 100, 300, 1000, 3000],
    series: (['zero-latency', 'built-in', 'single-fft', 'Elementary', 'scalar'] as const).map((name) => ({
      name:
        name === 'built-in'
          ? 'Built-in ConvolverNode'
          : name === 'Elementary'
            ? name
            : `Ours, ${name}${name === 'single-fft' ? ' (late)' : ''}`,
      dashed: name === 'single-fft' || name === 'scalar',
      points: rows
        .filter((row) => row.shape === 'stereo' && row.results[name])
        .map((row) => [row.taps, cpu(row.results, name)]),
    })),
  });
}
