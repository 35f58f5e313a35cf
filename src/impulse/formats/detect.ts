import type { Progress } from '../../common/types.js';
import type { Decoded, Limits } from './audio.js';
import { unsupported } from './errors.js';
import type { PcmEncoding } from './pcm.js';

export async function decodeByContent(
  _bytes: Uint8Array,
  _format: PcmEncoding | undefined,
  _limits: Limits,
  _progress: Progress,
): Promise<Decoded> {
  throw unsupported('The file is not a WAV file');
}
