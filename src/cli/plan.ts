import { ceilPowerOfTwo } from '../common/powers-of-two.js';
import type { Plan } from '../common/types.js';
import { planConvolution } from '../plan/filter-plan.js';
import { operationCount, optimalFftSize } from '../plan/operation-count.js';
import { numberIn, parse } from './arguments.js';
import { print, printJson } from './terminal.js';

export function plan(args: string[]): Promise<void> {
  const { values: flags, positionals } = parse('plan', args, ['TAPS'], {
    json: { type: 'boolean' },
    latency: { type: 'string' },
  });
  const taps = numberIn('TAPS', positionals[0]) as number;
  const latencyFrames = numberIn('--latency', flags.latency);
  const plans = {
    'zero-latency': planConvolution(taps, { latencyFrames }),
    'single-fft': planConvolution(taps, { mode: 'single-fft' }),
  };
  const fftSize = optimalFftSize(taps);
  const unboundedFftSize = optimalFftSize(taps, { unbounded: true });
  const costs = [];
  for (let size = ceilPowerOfTwo(taps); size <= 4 * Math.max(fftSize, unboundedFftSize); size *= 2) {
    costs.push({
      fftSize: size,
      hop: size - taps + 1,
      ...operationCount({ method: 'overlap-save', taps, fftSize: size }),
    });
  }
  if (flags.json) return printJson({ taps, fftSize, unboundedFftSize, costs, plans });

  const row = (...cells: (string | number)[]): string => cells.map((cell) => String(cell).padStart(14)).join('');
  const note = (size: number): string =>
    (size === fftSize ? '   <- the choice: cheapest in 4M..8M' : '') +
    (size === unboundedFftSize ? '   <- cheapest of all' : '');
  return print([
    `Overlap-save for M = ${taps} taps, in complex operations per output. The direct sum takes ${taps} multiplies.`,
    '',
    row('FFT size', 'hop', 'multiplies', 'adds'),
    ...costs.map(
      (cost) => row(cost.fftSize, cost.hop, cost.multiplies.toFixed(3), cost.adds.toFixed(3)) + note(cost.fftSize),
    ),
    '',
    'Live, the hop is rounded down to whole quanta of 128 frames:',
    ...Object.values(plans).map((each) => describePlan(each)),
  ]);
}

/** A plan in one line. With a rate, the latency is also in milliseconds. */
export function describePlan({ mode, latencyFrames, bytes, stages }: Plan, sampleRate?: number): string {
  const shape =
    mode === 'single-fft'
      ? `FFT size ${stages[0].fftSize}, hop ${stages[0].hop}`
      : `stages (hop x partitions) ${stages.map(({ hop, partitions }) => `${hop} x ${partitions}`).join(', ')}`;
  const milliseconds = sampleRate && latencyFrames ? ` (${((1000 * latencyFrames) / sampleRate).toFixed(1)} ms)` : '';
  return `${mode.padEnd(14)}${shape}; latency ${latencyFrames} frames${milliseconds}; ${Math.ceil(bytes / 1024)} KiB for one route`;
}
