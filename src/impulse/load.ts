import { checkChoice, checkProgress, checkTapsFinite } from '../common/checks.js';
import { ConvolverError } from '../common/error.js';
import { progressPart, runInTurns } from '../common/turns.js';
import type { Impulse, Progress } from '../common/types.js';
import { pcmSteps } from '../formats/audio/pcm.js';
import { isWav, parseWav } from '../formats/audio/wav.js';
import { readerOf } from '../formats/bytes.js';
import { IMPULSE_LIMITS, type Limits, SIGNAL_LIMITS } from '../formats/decoded.js';
import { checkSampleRate } from './checks.js';
import { type ImpulseSource, readSource } from './source.js';

const RAW_FORMATS = ['f32le', 'f64le', 's16le', 's24le', 's32le'] as const;

/** How a headerless file stores its one channel. */
export type RawFormat = (typeof RAW_FORMATS)[number];

/** What {@link loadImpulse} cannot learn from some files. */
export interface LoadOptions extends Progress {
  /** Needed for a file that states no rate, and used only for those. */
  assumeSampleRate?: number;
  /** Needed for a headerless file, and used only for those. */
  format?: RawFormat;
}

/**
 * Reads an impulse response at the file's own rate and level. The format is told by content, not by name.
 *
 * @example
 * const hall = await loadImpulse('/hall.flac');
 * const filter = await loadImpulse(file, { format: 'f32le', assumeSampleRate: 96000 });
 */
export function loadImpulse(source: ImpulseSource, options?: LoadOptions): Promise<Impulse> {
  return load(source, options ?? {}, IMPULSE_LIMITS);
}

/** Reads a signal as {@link loadImpulse} reads an impulse, up to 2^29 samples in all and a file of 2 GiB. */
export function loadAudio(source: ImpulseSource, options?: LoadOptions): Promise<Impulse> {
  return load(source, options ?? {}, SIGNAL_LIMITS);
}

async function load(source: ImpulseSource, options: LoadOptions, limits: Limits): Promise<Impulse> {
  const { assumeSampleRate, format, signal } = checkProgress(options);
  if (assumeSampleRate !== undefined) checkSampleRate('assumeSampleRate', assumeSampleRate);
  if (format !== undefined) checkChoice('format', format, RAW_FORMATS);
  signal?.throwIfAborted();

  const bytes = await readSource(source, limits.fileBytes, progressPart(options, 0, 0.5));
  if (bytes.length === 0) throw new ConvolverError('damaged-file', 'The file is empty. Download or export it again.');
  const decoding = progressPart(options, 0.5, 0.95);
  const { channels, sampleRate = assumeSampleRate } = isWav(bytes)
    ? await runInTurns(pcmSteps(bytes, parseWav(readerOf(bytes)), limits), decoding)
    : await (await import('../formats/table.js')).decodeByContent(bytes, format, limits, decoding);

  if (!channels[0]?.length) throw new ConvolverError('damaged-file', 'The file holds no samples. Export it again.');
  await checkSamples(channels, progressPart(options, 0.95, 1));
  if (sampleRate === undefined) {
    throw new ConvolverError(
      'needs-sample-rate',
      'The file does not state its sample rate. Give the rate that it was made for as assumeSampleRate.',
    );
  }
  return { channels, sampleRate };
}

/** In a file, a sample that is not finite is the file's fault and not the caller's. */
async function checkSamples(channels: Float32Array[], progress: Progress): Promise<void> {
  try {
    await runInTurns(checkTapsFinite(channels), progress);
  } catch (cause) {
    if (!(cause instanceof ConvolverError) || progress.signal?.aborted) throw cause;
    throw new ConvolverError('damaged-file', `${cause.message} Export it again or, if it has no header, check format.`);
  }
}
