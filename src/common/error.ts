/** Why a {@link ConvolverError} was raised. */
export type ConvolverErrorCode =
  | 'invalid-argument'
  | 'unsupported-format'
  | 'damaged-file'
  | 'needs-format'
  | 'needs-sample-rate'
  | 'fetch-failed'
  | 'too-large'
  | 'processor-failed'
  | 'microphone-failed'
  | 'disposed';

/** Every failure that a caller can cause. Branch on `code`; the message names the cause and what to do. */
export class ConvolverError extends Error {
  override readonly name = 'ConvolverError';
  /** The kind of failure. */
  readonly code: ConvolverErrorCode;

  constructor(code: ConvolverErrorCode, message: string, options?: { cause?: unknown }) {
    super(message, options);
    this.code = code;
  }
}

/** Shorthand for the commonest error. */
export function invalidArgument(message: string): ConvolverError {
  return new ConvolverError('invalid-argument', message);
}
