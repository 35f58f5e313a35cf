import type { Graph } from '../audio/graph.js';
import { logFrequencies } from './frequencies.js';
import { area, createPlot, FREQUENCY_AXIS, FREQUENCY_SCALE } from './plot.js';

const POINTS = 140;
const FFT_SIZE = 4096;
const FLOOR_DB = -110;

/** Reports of silence to draw through, while the curves sink out of sight. */
const SINKING_REPORTS = 60;

/** Draws on each report from the meters, and rests while there is nothing to see. */
export function showSpectra({ context, input, output, levels }: Graph): void {
  const plot = createPlot('spectra', {
    x: FREQUENCY_SCALE,
    y: { range: () => [FLOOR_DB, -10] },
    xAxis: FREQUENCY_AXIS,
    series: [area('quiet'), area('accent')],
  });
  const frequenciesHz = logFrequencies(POINTS, context.sampleRate);
  const firstBins = frequenciesHz.map((hz) => Math.round((hz * FFT_SIZE) / context.sampleRate));
  const binsDb = new Float32Array(FFT_SIZE / 2);
  const analysers = [input, output].map((node) => {
    const analyser = new AnalyserNode(context, { fftSize: FFT_SIZE, smoothingTimeConstant: 0.7 });
    node.connect(analyser);
    return analyser;
  });
  const spectrumOf = (analyser: AnalyserNode): (number | null)[] => {
    analyser.getFloatFrequencyData(binsDb);
    // Low points share a bin. All but the last of them are left out, so that the line has no steps.
    return firstBins.map((bin, point) => {
      const end = firstBins[point + 1] ?? bin + 1;
      return end > bin ? Math.max(FLOOR_DB - 5, ...binsDb.subarray(bin, end)) : null;
    });
  };

  let silentReports = SINKING_REPORTS;
  levels.onChange(({ inputPeak, outputPeak }) => {
    silentReports = inputPeak + outputPeak > 0 ? 0 : silentReports + 1;
    if (silentReports < SINKING_REPORTS && !document.hidden)
      plot.setData([frequenciesHz, ...analysers.map(spectrumOf)]);
  });
}
