import type { Steps } from '../../common/steps.js';
import type { Decoded, Limits } from '../decoded.js';
import { equaliserSteps, isEqualiser } from './equaliser/read.js';
import { refuseForeignText } from './foreign.js';
import { startOf } from './lines.js';
import { tapSteps } from './taps/read.js';

/** Reads a text file of any kind. */
export function* textSteps(bytes: Uint8Array, limits: Limits): Steps<Decoded> {
  refuseForeignText(startOf(bytes));
  return isEqualiser(bytes)
    ? { channels: [], equaliser: yield* equaliserSteps(bytes) }
    : yield* tapSteps(bytes, limits);
}
