import type { Impulse, Progress } from '../common/types.js';
import { type HeavyReaders, unsupported } from '../formats/decoded.js';
import { readImpulse } from './read.js';
import type { ImpulseSource } from './source.js';

const READERS: HeavyReaders = {
  decodeStream: async (...args) => (await import('../formats/audio/browser.js')).decodeInBrowser(...args),
  readText() {
    throw unsupported(
      'The file is text, which worklet-convolver/lean does not read',
      'If it holds taps or an equaliser, use the full entry point, worklet-convolver',
    );
  },
};

/** Reads audio files with no code of anyone else's: the browser decodes those that are compressed. */
export function loadLeanImpulse(source: ImpulseSource, progress: Progress): Promise<Impulse> {
  return readImpulse(source, progress, READERS);
}
