// From whatever the caller gave to taps at the context's rate. Readers, levelling and resampling load on demand.
import { checkChannels, checkLeadIn, checkTapCount, checkTapsFinite, shown } from '../common/checks.js';
import { invalidArgument } from '../common/error.js';
import { progressPart, runInTurns } from '../common/turns.js';
import type { Impulse, Level, Progress, Route } from '../common/types.js';
import type { Levelled } from '../impulse/level.js';
import type { ImpulseSource } from '../impulse/source.js';
import type { ImpulseInput } from './types.js';

/** An impulse that needs no decoding, checked for shape. Undefined for a file, which must be read. */
export function asDecodedImpulse(input: ImpulseInput): Impulse | undefined {
  // The tag, unlike instanceof, also knows an object from another frame.
  if (/ (String|URL|Blob|File|(Shared)?ArrayBuffer|Uint8Array)]/.test(Object.prototype.toString.call(input)))
    return undefined;
  if (typeof input !== 'object' || input === null || !('channels' in input || 'getChannelData' in input)) {
    throw invalidArgument(
      `The impulse is ${shown(input)}. Pass { channels, sampleRate }, an AudioBuffer, an address or a file.`,
    );
  }
  const channels =
    'channels' in input
      ? input.channels
      : Array.from({ length: input.numberOfChannels }, (_, channel) => input.getChannelData(channel));
  const frames = checkChannels(channels);
  const { sampleRate } = input;
  if (!Number.isFinite(sampleRate) || sampleRate <= 0) {
    throw invalidArgument(`The impulse's sampleRate is ${shown(sampleRate)}. Give the rate of its taps in hertz.`);
  }
  const { levelled, statesGain, autoExcess } = input as Impulse;
  return {
    channels,
    sampleRate,
    leadInFrames: checkLeadIn(input as Impulse, frames),
    levelled,
    statesGain,
    autoExcess,
  };
}

/** The caller is free to reuse its arrays as soon as its call returns. */
export function snapshotOf(impulse: Impulse): Impulse {
  return { ...impulse, channels: impulse.channels.map((channel) => channel.slice()) };
}

/** About the length that an impulse has at another rate, so that one past a limit is refused before any long work. */
export function tapsAt(contextRate: number, { channels, sampleRate }: Impulse): number {
  return checkTapCount(Math.max(1, Math.ceil((checkChannels(channels) * contextRate) / sampleRate - 1e-6)));
}

/** Reads a file for a context. Each entry point brings its own, with the formats that it carries. */
export type FileReader = (source: ImpulseSource, contextRate: number, progress: Progress) => Promise<Impulse>;

/** Levels first and resamples after, so that a file is equally loud in every context. */
export async function condition(
  given: Impulse,
  level: Level,
  routes: Route[] | undefined,
  sampleRate: number,
  progress: Progress,
): Promise<Levelled> {
  let [impulse, gainDb] = [given, 0];
  await runInTurns(checkTapsFinite(impulse.channels), progressPart(progress, 0, 0.1));
  if (level !== 'none' && !(level === 'auto' && impulse.levelled)) {
    const { levelSteps } = await import('../impulse/level.js');
    ({ impulse, gainDb } = await runInTurns(levelSteps(impulse, level, routes), progressPart(progress, 0.1, 0.3)));
  }
  if (impulse.sampleRate !== sampleRate) {
    const { resampleSteps } = await import('../impulse/resample.js');
    impulse = await runInTurns(resampleSteps(impulse, sampleRate), progressPart(progress, 0.3, 1));
  }
  return { impulse, gainDb };
}
