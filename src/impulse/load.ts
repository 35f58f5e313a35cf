import { ConvolverError } from '../common/error.js';
import { progressPart, runInTurns } from '../common/turns.js';
import { type HeavyReaders, SIGNAL_LIMITS } from '../formats/decoded.js';
import { type LoadedAudio, type LoadedImpulse, type LoadOptions, readAudio, readImpulse } from './read.js';
import type { ImpulseSource } from './source.js';

export type { LoadedAudio, LoadedImpulse, LoadOptions };

/**
 * Reads an impulse response at the file's own rate and level, or builds an equaliser from its text. The format is told by content, not by name.
 *
 * @example
 * const hall = await loadImpulse('/hall.flac');
 * const filter = await loadImpulse(file, { format: 'f32le', assumeSampleRate: 96000 });
 */
export function loadImpulse(source: ImpulseSource, options?: LoadOptions): Promise<LoadedImpulse> {
  return readImpulse(source, options, allReaders(options?.assumeSampleRate));
}

/** As {@link loadImpulse}, for a player that runs at `sampleRate`. An equaliser is built at that rate, but no taps' rate is guessed. */
export function loadImpulseFor(
  sampleRate: number,
  source: ImpulseSource,
  options?: LoadOptions,
): Promise<LoadedImpulse> {
  return readImpulse(source, options, allReaders(options?.assumeSampleRate ?? sampleRate));
}

/** Reads a signal as {@link loadImpulse} reads an impulse, up to 2^29 samples in all and a file of 2 GiB. */
export function loadAudio(source: ImpulseSource, options?: LoadOptions): Promise<LoadedAudio> {
  return readAudio(source, options, SIGNAL_LIMITS, allReaders(options?.assumeSampleRate));
}

/** Readers for one file. Each is downloaded when it is first needed. */
function allReaders(equaliserRate: number | undefined): HeavyReaders {
  return {
    decodeStream: async (...args) => (await import('../formats/audio/codec.js')).decodeStream(...args),
    async readText(bytes, limits, progress) {
      const [{ textSteps }, { equaliserTapSteps }] = await Promise.all([
        import('../formats/text/read.js'),
        import('./equaliser.js'),
      ]);
      const decoded = await runInTurns(textSteps(bytes, limits), progress);
      if (!decoded.equaliser) return decoded;
      if (equaliserRate === undefined) {
        throw new ConvolverError(
          'needs-sample-rate',
          'The file is an equaliser, which can be built at any rate. Give one as assumeSampleRate.',
        );
      }
      const building = equaliserTapSteps(decoded.equaliser, equaliserRate);
      const channels = await runInTurns(building, progressPart(progress, 1, 1));
      return { channels, sampleRate: equaliserRate, statesGain: true };
    },
  };
}
