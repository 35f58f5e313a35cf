import { ConvolverError } from '../../common/error.js';

export function damaged(kind: string, cause: string): ConvolverError {
  return new ConvolverError('damaged-file', `The ${kind} file is damaged: ${cause}. Download or export it again.`);
}

export function cutOff(kind: string, cause = 'it ends inside its header'): ConvolverError {
  return new ConvolverError('damaged-file', `The ${kind} file is cut off: ${cause}. Download or export it again.`);
}

export function unsupported(cause: string, remedy = 'Convert it to a PCM or float WAV file'): ConvolverError {
  return new ConvolverError('unsupported-format', `${cause}. ${remedy}.`);
}
