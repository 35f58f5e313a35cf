import type uPlot from 'uplot';
import { describedFilter } from '../audio/filter.js';
import { setText } from '../ui/dom.js';
import { duration } from '../ui/format.js';
import { area, colour, createPlot, fillBand } from './plot.js';

/** Edges closer than this would merge into a block. */
const MIN_EDGE_PIXELS = 4;

export function showEnvelope(): void {
  const plot = createPlot('envelope', {
    x: { range: () => [0, 1000 * (describedFilter.value?.seconds ?? 1)] },
    y: { range: () => [-90, 0] },
    xAxis: {
      space: 80,
      grid: { show: false },
      values: (_, splits) => splits.map((ms) => (ms ? duration(ms / 1000) : '0')),
    },
    series: [area('accent')],
    underlay: drawPartitions,
  });
  describedFilter.onChange((described) => {
    if (!described) return;
    const total = described.plan.stages.reduce((sum, { partitions }) => sum + partitions, 0);
    setText('partition-count', total === 1 ? '1 partition' : `${total} partitions`);
    plot.setData(described.envelope);
  });
}

/** A line at the start of each partition, and a wash over every other stage. */
function drawPartitions(plot: uPlot): void {
  if (!describedFilter.value) return;
  const { plan, live } = describedFilter.value;
  const toMilliseconds = (frames: number): number => (1000 * frames) / live.sampleRate;
  for (const [stage, { offset, hop, partitions }] of plan.stages.entries()) {
    const edges = Array.from({ length: partitions + 1 }, (_, index) => toMilliseconds(offset + index * hop));
    if ((plan.stages.length - stage) % 2 === 0) fillBand(plot, edges[0], edges[partitions], colour('warm-wash'));
    const isRoomy = plot.valToPos(edges[1], 'x') - plot.valToPos(edges[0], 'x') >= MIN_EDGE_PIXELS;
    for (const edge of isRoomy ? edges : [edges[0]]) fillBand(plot, edge, edge, colour('warm'), 0.4);
  }
}
