// Reads impulse files into the list, and asks about those that leave something open.
import {
  ConvolverError,
  type LoadedImpulse,
  type LoadOptions,
  loadImpulse,
  type RawFormat,
} from 'worklet-convolver/impulse';
import { isEqualiser } from '../../formats/text/equaliser/read.js';
import type { Player } from '../audio/player.js';
import { type Arrival, isPlainlyNotAudio, listFiles, type PackFile } from '../impulses/packs.js';
import { addImpulse, type NewImpulse } from '../impulses/store.js';
import { clearNotices, notify, notifyError } from '../state/notices.js';
import { resetShaping, settings } from '../state/settings.js';
import { answerOf, element, setShown, setText } from './dom.js';
import { duration } from './format.js';
import { revealImpulse } from './impulse-list.js';
import { tellLibrary } from './impulse-tools.js';

/** Few rooms ring this long, and most songs do. */
const LONG_SECONDS = 20;
const FAILURES_SHOWN = 6;

/** In a pack, a file that cannot be read is a fault only if its name says that it holds taps. */
const SAYS_TAPS =
  /\.(?:wave?|w64|irs|amb|aif[fc]?|caf|flac|og[ga]|opus|mp3|m4a|pir|wir|npy|sofa|raw|pcm|dbl|f32|bin)$/i;

/** A bad file does not stop the rest. The first good one is chosen. */
export async function addFiles(arrivals: Arrival[], sampleRate: number, player: Player): Promise<void> {
  clearNotices();
  const counts = { added: 0, known: 0, other: 0, failed: 0 };
  const fail = (name: string, error: unknown): void => {
    if (++counts.failed <= FAILURES_SHOWN) notifyError(`${name} was not added`, error);
  };
  const files = await listFiles(arrivals, fail);
  let firstNew: string | undefined;
  let firstKnown: string | undefined;
  for (const [index, file] of files.entries()) {
    tellLibrary(`Adding ${index + 1} of ${files.length}…`);
    const isInPack = file.folder !== '';
    if (isPlainlyNotAudio(file) && (isInPack || files.length > 1)) {
      counts.other++;
      continue;
    }
    try {
      const impulse = await read(file, sampleRate, player);
      const { id, isNew } = impulse ? await addImpulse(impulse) : { id: undefined, isNew: false };
      if (isNew) firstNew ??= id;
      else firstKnown ??= id;
      if (id) counts[isNew ? 'added' : 'known']++;
    } catch (error) {
      if (isInPack && !SAYS_TAPS.test(file.name) && !(await file.open().then(holdsEqualiser, () => true)))
        counts.other++;
      else fail(isInPack ? `${file.folder}/${file.name}` : file.name, error);
    }
  }
  if (counts.failed > FAILURES_SHOWN) notify(`Nor were ${counts.failed - FAILURES_SHOWN} more.`);
  const wasShaping = firstNew !== undefined && resetShaping();
  const chosen = firstNew ?? firstKnown;
  if (chosen) revealImpulse(chosen);
  tellLibrary(
    [
      `Added ${counts.added}.`,
      counts.known > 0 && `${counts.known} already here.`,
      counts.other > 0 && `Passed over ${counts.other} that ${counts.other === 1 ? 'is' : 'are'} not audio.`,
      wasShaping && 'Shaping was reset.',
    ]
      .filter(Boolean)
      .join(' '),
  );
}

async function holdsEqualiser(file: File): Promise<boolean> {
  return isEqualiser(new Uint8Array(await file.slice(0, 2 ** 14).arrayBuffer()));
}

/** Undefined if the visitor would rather not have it as an impulse. */
async function read(
  { folder, name, open }: PackFile,
  assumeSampleRate: number,
  player: Player,
): Promise<NewImpulse | undefined> {
  const file = await open();
  if (await holdsEqualiser(file)) {
    const impulse = await loadImpulse(file, { assumeSampleRate });
    return { ...impulse, folder, name, equaliser: new Uint8Array(await file.arrayBuffer()) };
  }
  if (/\.sofa$/i.test(name)) {
    const { speakerPairOf } = await import('../impulses/sofa.js');
    return { ...(await speakerPairOf(file)), folder, name, layout: 'true-stereo' };
  }
  const impulse = await load(file, folder === '' || SAYS_TAPS.test(name));
  const seconds = impulse ? impulse.channels[0].length / impulse.sampleRate : Infinity;
  if (seconds > LONG_SECONDS) {
    setText(
      'long-reason',
      `${name} is ${impulse ? `${duration(seconds)} long, and would ring for that long` : 'too long to be an impulse response'}. Is it a sound to play?`,
    );
    setShown('long-use', impulse !== undefined);
    const answer = await answerOf('long');
    if (answer === 'source') {
      settings.source.value = 'file';
      void player.startClip(file);
    }
    if (answer !== 'impulse') return undefined;
  }
  return (
    impulse && {
      ...impulse,
      folder,
      name,
      layout: impulse.channels.length === 7 ? 'hesuvi' : impulse.channels.length > 2 ? impulse.layout : undefined,
    }
  );
}

/** Undefined for a file past the limits of an impulse. */
async function load(file: File, mayBeRaw: boolean): Promise<LoadedImpulse | undefined> {
  try {
    return await loadImpulse(file);
  } catch (error) {
    const code = error instanceof ConvolverError && error.code;
    if (code === 'too-large') return undefined;
    if (code !== 'needs-sample-rate' && !(code === 'needs-format' && mayBeRaw)) throw error;
    return loadImpulse(file, await ask(file.name, code === 'needs-format'));
  }
}

async function ask(name: string, needsFormat: boolean): Promise<LoadOptions> {
  const lack = needsFormat
    ? 'has no header that the page knows. If it holds raw little-endian samples, give their format and rate'
    : 'does not state its sample rate. Give the rate that it was made for';
  setText('ask-reason', `${name} ${lack}.`);
  setShown('ask-format-field', needsFormat);
  if ((await answerOf('ask')) !== 'load') throw new Error(`It ${lack}.`);
  return {
    format: needsFormat ? (element<HTMLSelectElement>('ask-format').value as RawFormat) : undefined,
    assumeSampleRate: element<HTMLInputElement>('ask-rate').valueAsNumber,
  };
}
