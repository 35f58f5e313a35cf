// The plot in docs/method.md: overlap-save's cost against its FFT size, counted and measured.
import { noise, sampledErrorDb } from '../test/signals.js';
import { core } from './built.js';
import { lineChart } from './chart.js';
import { type Report, table } from './report.js';
import { race, requireExact } from './timing.js';

const TAPS = 512;

export async function cost(): Promise<Report> {
  const [x, h] = [noise(2 ** 22, 1), noise(TAPS, 2)];
  const sizes = Array.from({ length: 11 }, (_, doublings) => 2 * TAPS * 2 ** doublings);
  const jobs = sizes.map((fftSize) => () => core.overlapSave(x, h, { fftSize }));
  for (const job of jobs) requireExact('overlapSave', sampledErrorDb(job(), [{ x, h }]));
  const nanoseconds = (await race(jobs, 9)).map((milliseconds) => (1e6 * milliseconds) / x.length);
  const multiplies = sizes.map(
    (fftSize) => core.operationCount({ method: 'overlap-save', taps: TAPS, fftSize }).multiplies,
  );
  const chart = lineChart({
    title: `Overlap-save for M = ${TAPS} taps`,
    xLabel: 'FFT size N',
    yLabel: 'Cost per output',
    xTicks: sizes.filter((_, index) => index % 2 === 0).map((size) => [size, String(size)]),
    yTicks: [5, 7, 10, 15, 20, 30],
    band: { from: 4 * TAPS, to: 8 * TAPS, label: '4M..8M' },
    series: [
      { name: 'Multiplies, counted', points: sizes.map((size, index) => [size, multiplies[index]]) },
      { name: 'Nanoseconds, measured', points: sizes.map((size, index) => [size, nanoseconds[index]]) },
    ],
  });
  const rows = sizes.map((size, index) => [size, multiplies[index], nanoseconds[index]]);
  return {
    text: table(['N', 'Multiplies per output', 'Nanoseconds per output'], rows),
    charts: { 'cost.svg': chart },
  };
}
