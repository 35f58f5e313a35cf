// Why single-fft mode chose its N.
import { operationCount } from 'worklet-convolver/core';
import { filter } from '../audio/filter.js';
import { watch } from '../state/cell.js';
import { element, setShown } from '../ui/dom.js';
import { count, threeDigits } from '../ui/format.js';
import { colour, createPlot, fillBand } from './plot.js';

const SIZES_SHOWN = 7;
const RAISED_DIGITS = '⁰¹²³⁴⁵⁶⁷⁸⁹';

export function showCost(): void {
  let taps = 1;
  const accent = (): string => colour('accent');
  // x is log2 N.
  const plot = createPlot('cost', {
    x: { range: (_, least, most) => [least - 0.3, most + 0.3] },
    y: {},
    xAxis: { incrs: [1, 2], space: 26, values: (_, powers) => powers.map(powerOfTwo) },
    series: [
      { stroke: accent, width: 1.5, points: { show: true, size: 4, fill: accent } },
      { stroke: accent, points: { show: true, size: 11, fill: accent } },
    ],
    underlay: (drawn) => fillBand(drawn, Math.log2(4 * taps), Math.log2(8 * taps), colour('warm'), 0.2),
  });
  watch([filter], () => {
    const held = filter.value;
    setShown('cost-figure', held?.plan.mode === 'single-fft');
    if (held?.plan.mode !== 'single-fft') return;
    taps = held.live.channels[0].length;
    const { fftSize } = held.plan.stages[0];
    const costAt = (size: number): number => operationCount({ method: 'overlap-save', taps, fftSize: size }).multiplies;
    // Nearer to M the cost soars, and would flatten the rest of the curve.
    const first = Math.ceil(Math.log2(1.3 * taps));
    const length = Math.max(SIZES_SHOWN, Math.log2(fftSize) - first + 1);
    const powers = Array.from({ length }, (_, index) => first + index);
    const costs = powers.map((power) => costAt(2 ** power));
    plot.setData([powers, costs, powers.map((power, index) => (2 ** power === fftSize ? costs[index] : null))]);
    element('cost').ariaLabel =
      `Cost against FFT size: N = ${count(fftSize)} takes ${threeDigits(costAt(fftSize))} multiplies per sample`;
  });
}

function powerOfTwo(power: number): string {
  return `2${String(power).replace(/\d/g, (digit) => RAISED_DIGITS[Number(digit)])}`;
}
