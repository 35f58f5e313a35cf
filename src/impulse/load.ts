import { checkChoice, checkProgress, checkTapsFinite } from '../common/checks.js';
import { ConvolverError } from '../common/error.js';
import { abortable, progressPart, runInTurns } from '../common/turns.js';
import type { Impulse, Progress } from '../common/types.js';
import type { RawFormat } from '../formats/audio/pcm.js';
import { pcmSteps, RAW_FORMATS } from '../formats/audio/pcm.js';
import { isWav, parseWav } from '../formats/audio/wav.js';
import { readerOf } from '../formats/bytes.js';
import { IMPULSE_LIMITS, type Limits, SIGNAL_LIMITS } from '../formats/decoded.js';
import { checkSampleRate } from './checks.js';
import { type ImpulseSource, readSource } from './source.js';

/** What {@link loadImpulse} cannot learn from some files. */
export interface LoadOptions extends Progress {
  /** Needed for an equaliser, and for taps that state no rate, and used only for those. */
  assumeSampleRate?: number;
  /** Needed for a headerless file, and used only for those. */
  format?: RawFormat;
}

/** What {@link loadImpulse} gives. */
export interface LoadedImpulse extends Impulse {
  /** Set where the file says that it is FuMa B-format, as an `.amb` file does. */
  layout?: 'fuma';
}

/**
 * Reads an impulse response at the file's own rate and level, or builds an equaliser from its text. The format is told by content, not by name.
 *
 * @example
 * const hall = await loadImpulse('/hall.flac');
 * const filter = await loadImpulse(file, { format: 'f32le', assumeSampleRate: 96000 });
 */
export function loadImpulse(source: ImpulseSource, options?: LoadOptions): Promise<LoadedImpulse> {
  return load(source, options, IMPULSE_LIMITS);
}

/** As {@link loadImpulse}, for a player that runs at `sampleRate`. An equaliser is built at that rate, but no taps' rate is guessed. */
export function loadImpulseFor(
  sampleRate: number,
  source: ImpulseSource,
  options?: LoadOptions,
): Promise<LoadedImpulse> {
  return load(source, options, IMPULSE_LIMITS, sampleRate);
}

/** Reads a signal as {@link loadImpulse} reads an impulse, up to 2^29 samples in all and a file of 2 GiB. */
export function loadAudio(source: ImpulseSource, options?: LoadOptions): Promise<LoadedImpulse> {
  return load(source, options, SIGNAL_LIMITS);
}

async function load(
  source: ImpulseSource,
  options: LoadOptions | undefined,
  limits: Limits,
  equaliserRate?: number,
): Promise<LoadedImpulse> {
  const { assumeSampleRate, format, signal, onProgress } = checkProgress(options);
  if (assumeSampleRate !== undefined) checkSampleRate('assumeSampleRate', assumeSampleRate);
  if (format !== undefined) checkChoice('format', format, RAW_FORMATS);

  // An abort ends the load even where it waits for something that cannot be stopped, such as a browser's decoder.
  return abortable([signal], async (signal) => {
    const part = (from: number, to: number): Progress => progressPart({ signal, onProgress }, from, to);
    const bytes = await readSource(source, limits.fileBytes, part(0, 0.5));
    if (bytes.length === 0) throw new ConvolverError('damaged-file', 'The file is empty. Download or export it again.');
    // The commonest format is read without loading the others.
    const decoded = isWav(bytes)
      ? await runInTurns(pcmSteps(bytes, parseWav(readerOf(bytes)), limits), part(0.5, 0.95))
      : await (await import('../formats/table.js')).decodeByContent(bytes, format, limits, part(0.5, 0.95));
    const { equaliser, layout, sampleRate = assumeSampleRate ?? (equaliser && equaliserRate) } = decoded;
    let { channels } = decoded;
    if (equaliser) {
      if (sampleRate === undefined) {
        throw new ConvolverError(
          'needs-sample-rate',
          'The file is an equaliser, which can be built at any rate. Give one as assumeSampleRate.',
        );
      }
      channels = await runInTurns(
        (await import('./equaliser.js')).equaliserTapSteps(equaliser, sampleRate),
        part(0.95, 0.95),
      );
    }
    if (!channels[0]?.length) throw new ConvolverError('damaged-file', 'The file holds no samples. Export it again.');
    await checkSamples(channels, part(0.95, 1));
    if (sampleRate === undefined) {
      throw new ConvolverError(
        'needs-sample-rate',
        'The file does not state its sample rate. Give the rate that it was made for as assumeSampleRate.',
      );
    }
    return { channels, sampleRate, ...(layout && { layout }) };
  });
}

/** In a file, a sample that is not finite is the file's fault and not the caller's. */
async function checkSamples(channels: Float32Array[], progress: Progress): Promise<void> {
  try {
    await runInTurns(checkTapsFinite(channels), progress);
  } catch (cause) {
    if (!(cause instanceof ConvolverError) || progress.signal?.aborted) throw cause;
    throw new ConvolverError('damaged-file', `${cause.message} Export it again.`);
  }
}
