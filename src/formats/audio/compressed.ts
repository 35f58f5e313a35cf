import { progressPart, runInTurns } from '../../common/turns.js';
import type { Progress } from '../../common/types.js';
import type { Decoded, HeavyReaders, Limits } from '../decoded.js';
import { decodeInBrowser } from './browser.js';
import { flacSteps } from './flac.js';
import { parseM4a } from './m4a.js';
import { mp3Steps } from './mpeg.js';
import { oggSteps } from './ogg.js';

export type CompressedForm = 'flac' | 'ogg' | 'mp3' | 'm4a';

/** Checks a compressed file's framing, and only then hands it to a decoder. */
export async function decodeCompressed(
  form: CompressedForm,
  bytes: Uint8Array,
  limits: Limits,
  readers: HeavyReaders,
  progress: Progress,
): Promise<Decoded> {
  const checking = progressPart(progress, 0, 0.1);
  if (form === 'm4a' || form === 'mp3') {
    const info = form === 'm4a' ? parseM4a(bytes) : await runInTurns(mp3Steps(bytes), checking);
    return decodeInBrowser(bytes, info, limits, progress);
  }
  const stream = await runInTurns((form === 'flac' ? flacSteps : oggSteps)(bytes, limits), checking);
  const decoded = await readers.decodeStream(bytes, stream, limits, progressPart(progress, 0.1, 1));
  return { ...decoded, layout: stream.layout, channelMask: stream.channelMask };
}
