// From a source to an impulse, with the readers that an entry point chooses to carry.
import { checkChoice, checkOptions, checkTapsFinite, PROGRESS } from '../common/checks.js';
import { ConvolverError } from '../common/error.js';
import { abortable, progressPart, runInTurns } from '../common/turns.js';
import type { Convention, Impulse, Progress, Taps } from '../common/types.js';
import { pcmSteps, RAW_FORMATS, type RawFormat } from '../formats/audio/pcm.js';
import { isWav, parseWav } from '../formats/audio/wav.js';
import { readerOf } from '../formats/bytes.js';
import { type HeavyReaders, IMPULSE_LIMITS, type Limits } from '../formats/decoded.js';
import { checkSampleRate } from './checks.js';
import { type ImpulseSource, readSource } from './source.js';

/** What `loadImpulse` cannot learn from some files. */
export interface LoadOptions extends Progress {
  /** Needed for an equaliser, and for taps that state no rate, and used only for those. */
  assumeSampleRate?: number | undefined;
  /** Needed for a headerless file, and used only for those. */
  format?: RawFormat | undefined;
}

/** What `loadImpulse` gives. */
export interface LoadedImpulse extends Impulse<Taps> {
  /** Set where the file says that it is B-format, as an `.amb` file and ambisonic Opus do. */
  layout?: Convention;
}

/** A signal's file may also name its speakers, which an impulse's channels are not. */
export interface LoadedAudio extends LoadedImpulse {
  channelMask?: number | undefined;
}

export async function readImpulse(
  source: ImpulseSource,
  options: LoadOptions | undefined,
  readers: HeavyReaders,
): Promise<LoadedImpulse> {
  const { channelMask: _, ...impulse } = await readAudio(source, options, IMPULSE_LIMITS, readers);
  return impulse;
}

export async function readAudio(
  source: ImpulseSource,
  options: LoadOptions | undefined,
  limits: Limits,
  readers: HeavyReaders,
): Promise<LoadedAudio> {
  const { assumeSampleRate, format, signal, onProgress } = checkOptions(options, [
    'assumeSampleRate',
    'format',
    ...PROGRESS,
  ]);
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
      : await (await import('../formats/table.js')).decodeByContent(
          bytes,
          { rawFormat: format, limits, readers },
          part(0.5, 0.95),
        );
    const { channels, layout, channelMask, statesGain, sampleRate = assumeSampleRate } = decoded;
    if (!channels[0]?.length) throw new ConvolverError('damaged-file', 'The file holds no samples. Export it again.');
    await checkSamples(channels, part(0.95, 1));
    if (sampleRate === undefined) {
      throw new ConvolverError(
        'needs-sample-rate',
        'The file does not state its sample rate. Give the rate that it was made for as assumeSampleRate.',
      );
    }
    return { channels, sampleRate, channelMask, ...(layout && { layout }), ...(statesGain && { statesGain }) };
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
