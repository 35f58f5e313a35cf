// With no bundler or import map the decoder packages are out of reach, so these run on the browser's own decoders.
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
