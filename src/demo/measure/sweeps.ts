// Plays sweeps to the speakers and records the microphone, outside the page's own graph.
import type { Progress } from 'worklet-convolver';
import { joinImpulses } from 'worklet-convolver/impulse';
import { type MeasuredImpulse, measureImpulse } from 'worklet-convolver/measure';
import { openChosenMicrophone } from '../audio/chosen-microphone.js';
import { settings } from '../state/settings.js';

export interface SweepSettings {
  levelDb: number;
  seconds: number;
  /** One sweep from each speaker, in place of one from both. */
  isEachSide: boolean;
}

export type Measurement = Omit<MeasuredImpulse, 'delayFrames'>;

interface Watchers extends Progress {
  /** Told the microphone's name once it is open, and its peak as the sweep plays. */
  onOpen(name: string): void;
  onLevel(peak: number): void;
}

/** The microphone is open only for as long as this takes. */
export async function measureRoom(
  context: AudioContext,
  { levelDb, seconds, isEachSide }: SweepSettings,
  { onOpen, onLevel, signal, onProgress }: Watchers,
): Promise<Measurement> {
  const microphone = await openChosenMicrophone(context, settings.input.value === 'input-2' ? 2 : 1, signal);
  const speakers = new ChannelMergerNode(context, { numberOfInputs: 2 });
  try {
    signal?.throwIfAborted();
    onOpen(microphone.track.label);
    const meter = microphone.connect(new AnalyserNode(context, { fftSize: 8192 })) as AnalyserNode;
    const samples = new Float32Array(meter.fftSize);
    speakers.connect(context.destination);
    const sweeps = isEachSide ? [[0], [1]] : [[0, 1]];
    const results: MeasuredImpulse[] = [];
    for (const sides of sweeps) {
      const output = new GainNode(context);
      for (const side of sides) output.connect(speakers, 0, side);
      const report = (fraction: number): void => {
        meter.getFloatTimeDomainData(samples);
        onLevel(samples.reduce((peak, sample) => Math.max(peak, Math.abs(sample)), 0));
        onProgress?.((results.length + fraction) / sweeps.length);
      };
      results.push(
        await measureImpulse(context, {
          input: microphone,
          output,
          seconds,
          levelDb,
          tailSeconds: 0.4 * seconds,
          signal,
          onProgress: report,
        }).catch((error: Error) => {
          if (!isEachSide || signal?.aborted) throw error;
          throw new Error(`The ${sides[0] === 0 ? 'left' : 'right'} speaker: ${error.message}`, { cause: error });
        }),
      );
    }
    return {
      ...joinImpulses(results),
      peakToNoiseDb: Math.min(...results.map((result) => result.peakToNoiseDb)),
      clipped: results.some((result) => result.clipped),
    };
  } finally {
    microphone.dispose();
    // An aborted sweep is still fading out.
    setTimeout(() => speakers.disconnect(), 200);
  }
}
