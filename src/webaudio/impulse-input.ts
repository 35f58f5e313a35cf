// From whatever the caller gave to taps, and to a digest by which the same impulse is known again.
import { checkChannels, checkLeadIn, checkTapCount, checkTapsFinite, shown } from '../common/checks.js';
import { invalidArgument } from '../common/error.js';
import { areEqual } from '../common/samples.js';
import { sharedJob } from '../common/shared-job.js';
import { nextTask, progressPart, runInTurns } from '../common/turns.js';
import type { Impulse, Progress } from '../common/types.js';
import { IMPULSE_LIMITS } from '../formats/decoded.js';
import { type ImpulseSource, readSource } from '../impulse/source.js';
import type { ImpulseInput } from './types.js';

/** Decodes a file for a context. Each entry point brings its own, with the formats that it carries. */
export type FileDecoder = (bytes: Uint8Array, contextRate: number, progress: Progress) => Promise<Impulse>;

/** An impulse that has been read. A file is decoded only if its taps are asked for. */
export interface Source {
  /** The same for the same contents. Plain taps have none, because a knob makes new ones at every move. */
  digest: string | undefined;
  /** The taps are finite, and must not be changed. */
  taps(progress: Progress): Promise<Impulse>;
}

/** An input as it was at the call. */
export interface Captured {
  /** Unless it is a file. */
  impulse?: Impulse;
  read(progress: Progress): Promise<Source>;
}

export interface CaptureSettings {
  context: BaseAudioContext;
  decodeFile: FileDecoder;
  /** Whether plain taps get a digest too, as files and AudioBuffers do. */
  sharesTaps?: boolean | undefined;
}

/** The tag, unlike instanceof, also knows an object from another frame. */
const typeOf = (input: unknown): string => Object.prototype.toString.call(input).slice(8, -1);

function isFile(input: unknown): input is ImpulseSource {
  return /^(String|URL|Blob|File|(Shared)?ArrayBuffer|Uint8Array)$/.test(typeOf(input));
}

/** Each AudioBuffer's last copy, until that is collected. Comparing with it is much quicker than a new copy and digest. */
const copies = new WeakMap<object, WeakRef<Required<Captured>>>();

/** Checks the shape of taps, and copies them, so that the caller is free to reuse its arrays as soon as its call returns. */
export function capture(input: ImpulseInput, settings: CaptureSettings): Captured {
  if (isFile(input)) return { read: (progress) => readFile(input, settings, progress) };
  const given = checkDecoded(input);
  tapsAt(settings.context.sampleRate, given);
  const isBuffer = !('channels' in input);
  const earlier = isBuffer ? copies.get(input)?.deref() : undefined;
  const isUnchanged = earlier?.impulse.channels.every((taps, channel) => areEqual(taps, given.channels[channel]));
  if (earlier && isUnchanged) return earlier;

  const impulse = { ...given, channels: given.channels.map((channel) => channel.slice()) };
  const taps = async (progress: Progress): Promise<Impulse> => {
    await runInTurns(checkTapsFinite(impulse.channels), progress);
    return impulse;
  };
  let digests: Promise<string[]> | undefined;
  const read = async (): Promise<Source> => {
    if (isBuffer || settings.sharesTaps) digests ??= Promise.all(impulse.channels.map(digestOf));
    return { digest: digests && `${impulse.sampleRate} ${await digests}`, taps };
  };
  const captured = { impulse, read };
  if (isBuffer) copies.set(input, new WeakRef(captured));
  return captured;
}

function checkDecoded(input: Impulse | AudioBuffer): Impulse {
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
  const { sampleRate, levelled, statesGain, autoExcess } = input as Impulse;
  if (!Number.isFinite(sampleRate) || sampleRate <= 0) {
    throw invalidArgument(`The impulse's sampleRate is ${shown(sampleRate)}. Give the rate of its taps in hertz.`);
  }
  const leadInFrames = checkLeadIn(input as Impulse, frames);
  return { channels, sampleRate, leadInFrames, levelled, statesGain, autoExcess };
}

/** About the length that an impulse has at another rate, so that one past a limit is refused before any long work. */
export function tapsAt(contextRate: number, { channels, sampleRate }: Impulse): number {
  return checkTapCount(Math.max(1, Math.ceil((checkChannels(channels) * contextRate) / sampleRate - 1e-6)));
}

async function digestOf(contents: ArrayBufferView): Promise<string> {
  return new Int32Array(await crypto.subtle.digest('SHA-256', contents as BufferSource)).join();
}

interface FileBytes {
  bytes: Uint8Array;
  digest: string;
}

/** The reads that were asked for in this task. A later one is made afresh, because the file may have changed. */
const reading = new Map<unknown, Promise<FileBytes>>();

/** The files that are being decoded now, by digest and rate. */
const decoding = new Map<string, Promise<Impulse>>();

async function readFile(file: ImpulseSource, settings: CaptureSettings, progress: Progress): Promise<Source> {
  const isInMemory = /Array/.test(typeOf(file));
  const read = async (): Promise<FileBytes> => {
    const given = await readSource(file, IMPULSE_LIMITS.fileBytes, progressPart(progress, 0, 0.9));
    // The digest must be that of the very bytes that are decoded, and the caller may change its own.
    const bytes = isInMemory ? new Uint8Array(given) : given;
    return { bytes, digest: await digestOf(bytes) };
  };
  if (!isInMemory && !reading.has(keyOf(file))) void nextTask().then(() => reading.delete(keyOf(file)));
  const { bytes, digest } = await (isInMemory ? read() : sharedJob(reading, keyOf(file), progress.signal, read));

  const { sampleRate } = settings.context;
  const key = `${digest} ${sampleRate}`;
  let impulse: Impulse | undefined;
  const taps = async (progress: Progress): Promise<Impulse> => {
    const decode = (): Promise<Impulse> =>
      settings.decodeFile(bytes, sampleRate, progress).finally(() => decoding.delete(key));
    impulse ??= await sharedJob(decoding, key, progress.signal, decode);
    return impulse;
  };
  return { digest, taps };
}

function keyOf(file: ImpulseSource): unknown {
  return typeOf(file) === 'URL' ? String(file) : file;
}
