import type { Plan } from '../common/types.js';

/** A plan in one line. With a rate, the latency is also in milliseconds. */
export function describePlan({ mode, latencyFrames, bytes, stages }: Plan, sampleRate?: number): string {
  const shape =
    mode === 'single-fft'
      ? `FFT size ${stages[0].fftSize}, hop ${stages[0].hop}`
      : `stages (hop x partitions) ${stages.map(({ hop, partitions }) => `${hop} x ${partitions}`).join(', ')}`;
  const milliseconds = sampleRate && latencyFrames ? ` (${((1000 * latencyFrames) / sampleRate).toFixed(1)} ms)` : '';
  return `${mode.padEnd(14)}${shape}; latency ${latencyFrames} frames${milliseconds}; ${Math.ceil(bytes / 1024)} KiB for one route`;
}
