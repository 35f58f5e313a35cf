// What the plots share: the style sheet's colours, quiet axes, and a size that follows their box.
import uPlot from 'uplot';
import { element } from '../ui/dom.js';
import { HIGHEST_HZ, LOWEST_HZ } from './frequencies.js';

type Colour = 'accent' | 'accent-wash' | 'quiet' | 'quiet-wash' | 'warm' | 'warm-wash' | 'grid';

export interface PlotOptions {
  x: uPlot.Scale;
  y: uPlot.Scale;
  xAxis: uPlot.Axis;
  series: uPlot.Series[];
  /** Paints under the curves, in device pixels. */
  underlay?: (plot: uPlot) => void;
}

export const FREQUENCY_SCALE: uPlot.Scale = { distr: 3, range: () => [LOWEST_HZ, HIGHEST_HZ] };
export const FREQUENCY_AXIS: uPlot.Axis = {
  splits: () => [100, 1000, 10_000],
  filter: (_, splits) => splits,
  values: () => ['100 Hz', '1 kHz', '10 kHz'],
};

export function colour(name: Colour): string {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
}

/** A line with a wash down to the foot of the plot. */
export function area(name: 'accent' | 'quiet'): uPlot.Series {
  return {
    stroke: () => colour(name),
    fill: () => colour(`${name}-wash`),
    fillTo: (plot) => plot.scales.y.min ?? 0,
    width: name === 'accent' ? 1.5 : 1,
    spanGaps: true,
    points: { show: false },
  };
}

export function createPlot(id: string, { x, y, xAxis, series, underlay }: PlotOptions): uPlot {
  const box = element(id);
  const axis: uPlot.Axis = {
    stroke: () => colour('quiet'),
    font: `11px ${getComputedStyle(box).fontFamily}`,
    grid: { stroke: () => colour('grid'), width: 1 },
    ticks: { show: false },
    gap: 4,
  };
  const options: uPlot.Options = {
    width: box.clientWidth,
    height: box.clientHeight,
    padding: [8, 12, 0, 0],
    legend: { show: false },
    cursor: { show: false },
    scales: { x: { time: false, ...x }, y },
    axes: [
      { ...axis, size: 22, ...xAxis },
      { ...axis, size: 34, space: 36, incrs: [1, 2, 5, 10, 20, 40, 80] },
    ],
    series: [{}, ...series],
    hooks: { drawAxes: underlay ? [underlay] : [] },
  };
  const plot = new uPlot(options, [[], ...series.map(() => [])], box);
  new ResizeObserver(() => {
    if (box.clientWidth > 0) plot.setSize({ width: box.clientWidth, height: box.clientHeight });
  }).observe(box);
  matchMedia('(prefers-color-scheme: dark)').addEventListener('change', () => plot.redraw());
  return plot;
}

/** Fills the plot's height between two values of x, at least a pixel wide. */
export function fillBand(plot: uPlot, from: number, to: number, fill: string, opacity = 1): void {
  const { ctx, bbox } = plot;
  const [left, right] = [from, to].map((x) =>
    Math.round(Math.min(bbox.left + bbox.width, plot.valToPos(x, 'x', true))),
  );
  ctx.save();
  ctx.fillStyle = fill;
  ctx.globalAlpha = opacity;
  ctx.fillRect(left, bbox.top, Math.max(1, right - left), bbox.height);
  ctx.restore();
}
