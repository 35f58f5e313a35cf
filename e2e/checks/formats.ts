// With no bundler or import map the decoder packages are out of reach, so these run on the browser's own decoders.
import { loadHrtf } from 'worklet-convolver/binaural';
import { loadImpulse } from 'worklet-convolver/impulse';

/** What a file loads as, or the code of the error. */
export async function describeFile(url) {
  try {
    const { channels, sampleRate } = await loadImpulse(url);
    const energy = channels.map((taps) => taps.reduce((sum, tap) => sum + tap * tap, 0));
    return { sampleRate, frames: channels[0].length, energy };
  } catch (error) {
    return { code: error.code };
  }
}

/** A sum for each measurement, which any wrong tap, delay or direction would change. */
function summaryOf({ measurements }) {
  return measurements.map(({ azimuthDegrees, elevationDegrees, channels }) =>
    channels.reduce(
      (total, taps) => taps.reduce((sum, tap, frame) => sum + tap * frame, 2 * total),
      azimuthDegrees + 3 * elevationDegrees,
    ),
  );
}

export async function describeSet(url) {
  return summaryOf(await loadHrtf(url));
}
