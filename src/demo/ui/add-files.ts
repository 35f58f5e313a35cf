// Adds a batch of files to the list, and accounts for every one of them.
import type { Player } from '../audio/player.js';
import type { OwnEntry } from '../impulses/entry.js';
import { pathOf } from '../impulses/library.js';
import { pairArrivals } from '../impulses/new-pairs.js';
import { type Arrival, isPlainlyNotAudio, listFiles, type PackFile } from '../impulses/packs.js';
import { addImpulse } from '../impulses/store.js';
import { clearPassingNotices, notify, notifyError, withdrawNotices } from '../state/notices.js';
import { settings } from '../state/settings.js';
import { isTyping } from './dom.js';
import { revealImpulse } from './impulse-list.js';
import { tellLibrary } from './impulse-tools.js';
import { BatchReader } from './read-file.js';

/** A bad file does not stop the rest. The first good one is chosen. Resolves whether there was one. */
export async function addFiles(arrivals: Arrival[], sampleRate: number, player: Player): Promise<boolean> {
  clearPassingNotices();
  const counts = { other: 0, long: 0, unread: 0 };
  const fail = (name: string, error: unknown): void => notifyError(`${name} was not added`, error, { lasts: true });
  const files = await listFiles(arrivals, fail);
  const reader = new BatchReader(sampleRate, player);
  const arrived: OwnEntry[] = [];
  const added = new Set<OwnEntry>();
  for (const [index, file] of files.entries()) {
    tellLibrary(`Adding ${index + 1} of ${files.length}…`);
    const path = pathOf(file);
    if (reader.isCancelled) counts.unread++;
    else if (isPlainlyNotAudio(file) && (file.folder || files.length > 1)) counts.other++;
    else {
      withdrawNotices(`${path} was not added`);
      try {
        const impulse = await reader.read(file, files.slice(index + 1));
        if (!impulse) {
          if (reader.source !== file) counts.long++;
          continue;
        }
        const { entry, isNew } = await addImpulse(impulse);
        arrived.push(entry);
        if (isNew) added.add(entry);
        // Rooms and cabinets come at any level, but an equaliser was written for its own.
        if (isNew && entry.kind === 'equaliser' && entry.isLoud)
          notify(
            `${path} raises the sound by ${entry.excessDb.toFixed(0)} dB, so it starts with its loudness matched.`,
          );
      } catch (error) {
        if (file.folder && (await isProse(file))) counts.other++;
        else fail(path, error);
      }
    }
  }
  const chosen = (await pairArrivals(arrived, added))?.id;
  // A visitor who is typing keeps the focus, and the text.
  if (chosen && isTyping({ target: document.activeElement })) settings.impulseId.value = chosen;
  else if (chosen) revealImpulse(chosen);
  const hidden = new Set(files.flatMap(({ folder }) => folder.split('/').find((part) => part.startsWith('.')) ?? []));
  tellLibrary(
    [
      files.length === 0 && `No files were found in ${arrivals.map(({ name }) => name).join(', ')}.`,
      files.length > (reader.source ? 1 : 0) && `Added ${added.size}.`,
      reader.source && `Took ${reader.source.name} as the source.`,
      arrived.length > added.size && `${arrived.length - added.size} already here.`,
      counts.other > 0 && `Passed over ${counts.other} that ${counts.other === 1 ? 'is' : 'are'} not audio.`,
      hidden.size > 0 &&
        `Left out what is hidden in ${[...hidden].slice(0, 5).join(', ')}${hidden.size > 5 ? ' and more' : ''}.`,
      counts.long > 0 && `Left out ${counts.long} for ${counts.long === 1 ? 'its' : 'their'} length.`,
      counts.unread > 0 && `Cancelled before the last ${counts.unread}.`,
    ]
      .filter(Boolean)
      .join(' '),
  );
  return chosen !== undefined;
}

/** A pack's notes and licence: text with few numbers, and with no line that an export or an equaliser begins with. */
async function isProse({ name, open }: PackFile): Promise<boolean> {
  if (!/^[^.]*$|\.txt$/i.test(name)) return false;
  const text = await open().then(
    (file) => file.slice(0, 2 ** 14).text(),
    () => '',
  );
  const isExport = /^\W*(?:Impulse Response data|Measurement data|Filter|Pre.?amp|Include|GraphicEQ)/im.test(text);
  return !isExport && text.replace(/\P{L}/gu, '').length > 5 * text.replace(/\D/g, '').length;
}
