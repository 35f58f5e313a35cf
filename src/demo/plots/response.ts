import { describedFilter } from '../audio/filter.js';
import { setShown } from '../ui/dom.js';
import { area, createPlot, FREQUENCY_AXIS, FREQUENCY_SCALE } from './plot.js';

const SPAN_DB = 60;

export function showResponse(): void {
  const plot = createPlot('response', {
    x: FREQUENCY_SCALE,
    y: {
      range(_plot, _least, maxDb) {
        const topDb = 10 * Math.ceil(((maxDb ?? 0) + 3) / 10);
        return [topDb - SPAN_DB, topDb];
      },
    },
    xAxis: FREQUENCY_AXIS,
    series: [area('accent')],
  });
  describedFilter.onChange((described) => {
    if (!described) return;
    setShown('smoothed', described.isSmoothed);
    plot.setData(described.response);
  });
}
