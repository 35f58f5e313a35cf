// Makes a correction, and the curves that show what it does. Runs in a worker.
import { convolve } from 'worklet-convolver/core';
import { type CorrectionOptions, correctionImpulse, type Impulse } from 'worklet-convolver/impulse';
import { responseOf } from '../impulses/describe.js';
import { type ImpulseFiles, laidOut } from '../impulses/prepare.js';

export interface Corrected {
  /** Undefined where only the measurements' response was asked for. */
  correction?: Impulse;
  /** Hertz, then dB before, and after. */
  curves: [number[], ...number[][]];
}

export async function correct({
  rooms,
  options,
}: {
  rooms: ImpulseFiles[];
  options?: CorrectionOptions;
}): Promise<Corrected> {
  const [{ sampleRate }] = rooms[0].files;
  const measurements = await Promise.all(rooms.map((room) => laidOut(room, sampleRate)));
  const widths = new Set(measurements.map(({ channels }) => channels.length));
  if (widths.has(4)) throw new Error('A true-stereo response cannot be corrected. Leave it out.');
  if (widths.size > 1)
    throw new Error('Some measurements are of both speakers together, and some of each. Tick one kind.');
  const responses = measurements.map((measurement) => responseOf(measurement, true));
  const [[frequenciesHz]] = responses;
  const meanDb = (levels: number[]): number =>
    10 * Math.log10(levels.reduce((total, level) => total + 10 ** (level / 10), 0) / levels.length);
  const before = frequenciesHz.map((_, point) => meanDb(responses.map(([, levels]) => levels[point])));
  if (!options) return { curves: [frequenciesHz, before] };

  const correction = correctionImpulse(measurements, options);
  const corrected = measurements.map(({ channels, sampleRate }) =>
    responseOf({ channels: channels.map((taps, side) => convolve(taps, correction.channels[side])), sampleRate }, true),
  );
  return {
    correction,
    curves: [
      frequenciesHz,
      before,
      frequenciesHz.map((_, point) => meanDb(corrected.map(([, levels]) => levels[point]))),
    ],
  };
}
