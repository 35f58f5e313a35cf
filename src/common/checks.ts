import { ConvolverError, invalidArgument } from './error.js';
import { MAX_PORTS, MAX_TAPS } from './limits.js';
import { areFinite } from './samples.js';
import type { Steps } from './steps.js';
import type { Impulse, Progress, Route } from './types.js';

/** A value as an error message shows it. */
export function shown(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value);
  return typeof value === 'object' && value !== null ? 'an object' : String(value);
}

/** Returns `value` if it is a whole number in `min..max`. */
export function checkInteger(name: string, value: number, min: number, max: number): number {
  if (Number.isInteger(value) && value >= min && value <= max) return value;
  throw invalidArgument(`${name} is ${shown(value)}. Use a whole number from ${min} to ${max}.`);
}

/** Returns `value` if it is a number in `min..max`. */
export function checkRange(name: string, value: number, min: number, max: number): number {
  if (typeof value === 'number' && value >= min && value <= max) return value;
  throw invalidArgument(`${name} is ${shown(value)}. Use ${min} to ${max}.`);
}

/** Returns `value` if it is a finite number of seconds that is not negative. */
export function checkSeconds(name: string, value: number): number {
  if (Number.isFinite(value) && value >= 0) return value;
  throw invalidArgument(`${name} is ${shown(value)}. Use a finite number of seconds, 0 or more.`);
}

/** Returns `value` if it is a linear gain that float32 holds. */
export function checkGain(name: string, value: number): number {
  if (typeof value === 'number' && Number.isFinite(Math.fround(value))) return value;
  throw invalidArgument(`${name} is ${shown(value)}. Use a finite number, of a size under 3.4e38.`);
}

/** Returns `value` if it is one of `choices`. */
export function checkChoice<Choice>(name: string, value: Choice, choices: readonly Choice[]): Choice {
  if (choices.includes(value)) return value;
  throw invalidArgument(`${name} is ${shown(value)}. Use one of ${choices.map(shown).join(', ')}.`);
}

/** The options that watch and stop a long job. */
export const PROGRESS = ['signal', 'onProgress'] as const;

/** Returns `options`, or an empty object for none. Only the `known` ones may be given, and only those can be read. */
export function checkOptions<Options extends object, Name extends keyof Options & string>(
  options: Options | undefined,
  known: readonly Name[],
  what = 'The options',
): Partial<Pick<Options, Name>> {
  if (options === undefined) return {};
  const list = `Those that are known are ${known.join(', ')}.`;
  const tag = Object.prototype.toString.call(options).slice(8, -1);
  if (tag !== 'Object') {
    const given = typeof options === 'object' && options ? `of the type ${tag}` : shown(options);
    throw invalidArgument(`${what} are ${given}. Pass an object that names each. ${list}`);
  }
  for (const [name, value] of Object.entries(options)) {
    if (value !== undefined && !known.includes(name as Name))
      throw invalidArgument(`${what} include ${shown(name)}, which is unknown. ${list}`);
  }
  const { signal, onProgress } = options as Progress;
  if (signal && !signal.throwIfAborted)
    throw invalidArgument("signal is not an AbortSignal. Pass a controller's signal.");
  if (onProgress && typeof onProgress !== 'function')
    throw invalidArgument('onProgress is not a function. Pass one, or leave it out.');
  return options;
}

/** Returns `taps` if an impulse may be that long. */
export function checkTapCount(taps: number): number {
  if (taps > MAX_TAPS) {
    throw new ConvolverError(
      'too-large',
      `The impulse has ${taps} frames, and the limit is ${MAX_TAPS} (2^23) per channel. Shorten it.`,
    );
  }
  return checkInteger('taps', taps, 1, MAX_TAPS);
}

/** Checks the shape of an impulse's channels at once, and returns the length of the longest. */
export function checkChannels(channels: readonly Float32Array[]): number {
  // The tag, unlike instanceof, also knows an array from another frame.
  if (!Array.isArray(channels) || channels.some((channel) => channel?.[Symbol.toStringTag] !== 'Float32Array')) {
    throw invalidArgument("An impulse's channels must be an array of Float32Array, one for each channel.");
  }
  if (channels.length === 0 || channels.some((channel) => channel.length === 0)) {
    throw invalidArgument('The impulse is empty. Give it at least one channel, with at least one tap in each.');
  }
  return checkTapCount(channels.reduce((longest, channel) => Math.max(longest, channel.length), 0));
}

const TAPS_PER_STEP = 2 ** 17;

/** Checks that every tap is finite. */
export function* checkTapsFinite(channels: readonly Float32Array[]): Steps<void> {
  for (const [index, channel] of channels.entries()) {
    for (let from = 0; from < channel.length; from += TAPS_PER_STEP) {
      if (!areFinite(channel.subarray(from, from + TAPS_PER_STEP))) {
        const frame = channel.findIndex((tap) => !Number.isFinite(tap));
        throw invalidArgument(
          `The impulse has ${channel[frame]} at frame ${frame} of channel ${index}. Every tap must be a finite number.`,
        );
      }
      yield;
    }
  }
}

/** Checks routes against an impulse's channel count and the convolver's ports, and returns copies with their gains. */
export function checkRoutes(
  routes: readonly Route[],
  channels: number,
  inputs = MAX_PORTS,
  outputs = MAX_PORTS,
): Required<Route>[] {
  if (!Array.isArray(routes) || routes.length === 0) {
    throw invalidArgument('routes must be an array of at least one { input, output, channel }.');
  }
  return Array.from(routes, (route: Route | undefined, index) => {
    const name = `routes[${index}]`;
    if (!route) throw invalidArgument(`${name} is ${shown(route)}. Use { input, output, channel }.`);
    const { gain = 1 } = checkOptions(route, ['input', 'output', 'channel', 'gain'], `The fields of ${name}`);
    return {
      input: checkInteger(`${name}.input`, route.input, 0, inputs - 1),
      output: checkInteger(`${name}.output`, route.output, 0, outputs - 1),
      channel: checkInteger(`${name}.channel`, route.channel, 0, channels - 1),
      gain: checkGain(`${name}.gain`, gain),
    };
  });
}

/** Returns an impulse's lead-in, which must lie within its `frames` frames. */
export function checkLeadIn({ leadInFrames = 0 }: Impulse, frames: number): number {
  return checkInteger("The impulse's leadInFrames", leadInFrames, 0, frames - 1);
}
