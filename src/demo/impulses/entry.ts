// One of the visitor's impulses: its stored form, and what the list knows of it.
import { type Impulse, loadImpulse } from 'worklet-convolver/impulse';
import { runJob } from '../jobs/run-job.js';
import type { Layout } from './layouts.js';

export type Kind = 'file' | 'equaliser' | 'measurement' | 'correction';

/** A file that the visitor added, decoded at its own rate. This is its stored form. */
export interface StoredImpulse extends Impulse {
  id: string;
  name: string;
  /** Its place in the list. */
  order: number;
  folder?: string;
  /** What the file said, or suggests, that its channels are. */
  layout?: Layout;
  /** For an equaliser: its text, from which it is built at any rate. */
  equaliser?: Uint8Array;
  kind?: Kind;
  /** For a measurement. */
  clipped?: boolean;
}

export interface OwnEntry extends Pick<StoredImpulse, 'id' | 'name' | 'order' | 'layout' | 'clipped'> {
  folder: string;
  kind: Kind;
  channelCount: number;
  seconds: number;
  /** A digest of the taps. */
  digest: string;
  /** How much louder it is than matched, if that is too loud to play exactly. Else 0. */
  excessDb: number;
  /** Whether it starts matched. An entry from 0.4.0 lacks this, and does so if it has any excess. */
  isLoud?: boolean;
}

export const MEASURED_FOLDER = 'Measured';
export const PASTED_NAME = 'Pasted equaliser.txt';

export function isStoredImpulse(record: unknown): record is StoredImpulse {
  const { id, name, order, sampleRate, channels } = Object(record) as Partial<StoredImpulse>;
  const hasTaps = Array.isArray(channels) && channels[0] && channels.every((taps) => taps instanceof Float32Array);
  return (
    Boolean(hasTaps) && typeof id === 'string' && typeof name === 'string' && [order, sampleRate].every(Number.isFinite)
  );
}

/** Before 0.3.0 no kind was stored, and only the names that the page gave tell it. */
function kindOf({ kind, equaliser, folder, name }: StoredImpulse): Kind {
  if (kind || equaliser) return kind ?? 'equaliser';
  if (folder !== MEASURED_FOLDER) return 'file';
  return /^Correction \d+$/.test(name) ? 'correction' : /^My room \d+$/.test(name) ? 'measurement' : 'file';
}

/** An equaliser is built at `assumeSampleRate`. One whose text is no longer read keeps the taps that were stored. */
export async function tapsOf(
  { equaliser, channels, sampleRate, leadInFrames }: Pick<StoredImpulse, 'equaliser' | keyof Impulse>,
  assumeSampleRate: number,
  onRefusal?: (error: Error) => void,
): Promise<Impulse> {
  const built = equaliser && (await loadImpulse(equaliser, { assumeSampleRate }).catch((error) => onRefusal?.(error)));
  return built ?? { channels, sampleRate, leadInFrames };
}

export async function entryOf(impulse: StoredImpulse): Promise<OwnEntry> {
  const { id, name, order, folder = '', layout, clipped, channels, sampleRate } = impulse;
  const digests = await Promise.all(
    channels.map((taps) => crypto.subtle.digest('SHA-256', taps as Float32Array<ArrayBuffer>)),
  );
  const digest = [sampleRate, ...digests.map((bytes) => new BigUint64Array(bytes)[0].toString(36))].join();
  const kind = kindOf(impulse);
  // Taps that cannot be judged are refused when they are chosen.
  const level = await runJob('judge', { impulse: await tapsOf(impulse, sampleRate), layout }).catch(() => ({
    excessDb: Infinity,
  }));
  const seconds = channels[0].length / sampleRate;
  return { id, name, order, folder, layout, kind, clipped, channelCount: channels.length, seconds, digest, ...level };
}

/** Such as ".wav", in lower case. */
export function endingOf(name: string): string | undefined {
  return /\.\w+$/.exec(name)?.[0].toLowerCase();
}
