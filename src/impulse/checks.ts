import { checkChannels, checkLeadIn, checkTapsFinite, shown } from '../common/checks.js';
import { ConvolverError, invalidArgument } from '../common/error.js';
import { isSampleRate, MAX_SAMPLE_RATE, MAX_TAPS, MAX_TOTAL_TAPS, MIN_SAMPLE_RATE } from '../common/limits.js';
import { runNow } from '../common/steps.js';
import { CONVENTIONS, type Convention, type Impulse } from '../common/types.js';

/** Returns `value` if it is a sample rate. It need not be whole. */
export function checkSampleRate(name: string, value: number): number {
  if (isSampleRate(value)) return value;
  throw invalidArgument(`${name} is ${shown(value)}. Use a rate from ${MIN_SAMPLE_RATE} to ${MAX_SAMPLE_RATE} Hz.`);
}

/** Checks an impulse's rate and shape at once, and returns the length of its longest channel. */
export function checkImpulseShape(impulse: Impulse): number {
  const frames = checkChannels(impulse?.channels);
  checkSampleRate("The impulse's sampleRate", impulse.sampleRate);
  checkLeadIn(impulse, frames);
  return frames;
}

/** As {@link checkImpulseShape}, and also checks every tap. */
export function checkImpulse(impulse: Impulse): number {
  const frames = checkImpulseShape(impulse);
  runNow(checkTapsFinite(impulse.channels));
  return frames;
}

/** Checks impulses that are to be combined. */
export function checkSameRate(impulses: readonly Impulse[]): void {
  if (!Array.isArray(impulses) || impulses.length === 0)
    throw invalidArgument('Pass an array of at least one impulse.');
  for (const impulse of impulses) {
    checkImpulse(impulse);
    if (impulse.sampleRate === impulses[0].sampleRate) continue;
    throw invalidArgument(
      `The impulses have rates of ${impulses[0].sampleRate} and ${impulse.sampleRate} Hz. Match them with resampleImpulse.`,
    );
  }
}

/** Refuses a result past the limits, before it is allocated. */
export function checkResultSize(channels: number, frames: number): void {
  const maxFrames = Math.min(MAX_TAPS, Math.floor(MAX_TOTAL_TAPS / channels));
  if (frames <= maxFrames) return;
  throw new ConvolverError(
    'too-large',
    `The result would have ${frames} frames, and the limit is ${maxFrames}. Shorten the impulse.`,
  );
}

/** Returns a result that a function has made, unless it has passed what float32 holds. */
export function checkResult<Result extends Impulse>(result: Result): Result {
  try {
    runNow(checkTapsFinite(result.channels));
    return result;
  } catch {
    throw invalidArgument('The result would be too loud for float32. Lower the level of what it is made from.');
  }
}

/** For a result that has the channels of `source`: it keeps the marks of B-format and of a stated gain. */
export function withMarksOf<Result extends Impulse>(source: Impulse, result: Result): Result {
  const layout = layoutOf(source);
  return { ...result, ...(layout && { layout }), ...statedGainOf([source]) };
}

/** The mark for what is made of several impulses, if they all state their gain. */
export function statedGainOf(impulses: readonly Impulse[]): Pick<Impulse, 'statesGain'> {
  return impulses.every(({ statesGain }) => statesGain) ? { statesGain: true } : {};
}

/** An impulse's mark as B-format, if it has the channels for that. */
export function layoutOf({ layout, channels }: Impulse & { layout?: Convention }): Convention | undefined {
  return channels.length > 2 ? CONVENTIONS.find((convention) => convention === layout) : undefined;
}
