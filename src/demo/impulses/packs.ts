// Opens folders and ZIP archives into a flat list of files.

/** What a drop or a picker hands over. */
export type Arrival = File | FileSystemEntry;

export interface PackFile {
  folder: string;
  name: string;
  open(): Promise<File>;
}

const MAX_FILES = 10_000;
const MAX_UNPACKED_BYTES = 2 ** 30;

/** Hidden files, and the documents and pictures that come with a pack. */
const NOT_AUDIO =
  /(?:^|\/)(?:\.|__MACOSX\/)|\.(?:pdf|jpe?g|png|gif|webp|svg|bmp|ico|html?|rtf|docx?|md|nfo|url|webloc|lnk|ini|db|xml|asd|reapeaks|pkf|exe|dmg)$/i;

export function isPlainlyNotAudio({ folder, name }: PackFile): boolean {
  return NOT_AUDIO.test(`${folder}/${name}`);
}

/** In the order of their paths. `onFailure` is told of each folder or archive that cannot be opened. */
export async function listFiles(
  arrivals: Arrival[],
  onFailure: (name: string, error: unknown) => void,
): Promise<PackFile[]> {
  const files: PackFile[] = [];
  const add = async (arrival: Arrival): Promise<void> => {
    try {
      const file =
        arrival instanceof File
          ? atPath(arrival.webkitRelativePath || arrival.name, async () => arrival)
          : await walk(arrival, add);
      if (file)
        files.push(...(/\.zip$/i.test(file.name) && !isPlainlyNotAudio(file) ? await listArchive(file) : [file]));
    } catch (error) {
      onFailure(arrival.name, error);
    }
    if (files.length > MAX_FILES) throw new Error(`There are over ${MAX_FILES} files. Choose a smaller folder.`);
  };
  for (const arrival of arrivals) await add(arrival);
  const { compare } = new Intl.Collator(undefined, { numeric: true });
  return files.sort((a, b) => compare(a.folder, b.folder) || compare(a.name, b.name));
}

function atPath(path: string, open: PackFile['open']): PackFile {
  const parts = path.split(/[\\/]/).filter(Boolean);
  return { name: parts.pop() ?? path, folder: parts.join('/'), open };
}

/** A file is returned. A folder's entries go to `add`. */
async function walk(
  entry: FileSystemEntry,
  add: (entry: FileSystemEntry) => Promise<void>,
): Promise<PackFile | undefined> {
  if (entry.isFile)
    return atPath(
      entry.fullPath,
      () => new Promise((resolve, reject) => (entry as FileSystemFileEntry).file(resolve, reject)),
    );
  const reader = (entry as FileSystemDirectoryEntry).createReader();
  // Each call gives at most a hundred.
  const readMore = (): Promise<FileSystemEntry[]> =>
    new Promise((resolve, reject) => reader.readEntries(resolve, reject));
  for (let entries = await readMore(); entries.length > 0; entries = await readMore()) {
    for (const child of entries) await add(child);
  }
  return undefined;
}

/** Each file is unpacked when it is opened, into no more than the size that it states. */
async function listArchive(archive: PackFile): Promise<PackFile[]> {
  const [{ unzipSync }, file] = await Promise.all([import('fflate'), archive.open()]);
  const tooLarge = new Error('It unpacks to over 1 GiB. Unpack it yourself, and add a part.');
  if (file.size > MAX_UNPACKED_BYTES) throw tooLarge;
  const bytes = new Uint8Array(await file.arrayBuffer());
  const sizes = new Map<string, number>();
  const unzip = (filter: (entry: { name: string; originalSize: number }) => boolean): Record<string, Uint8Array> => {
    try {
      return unzipSync(bytes, { filter });
    } catch (cause) {
      throw new Error(
        'The archive is damaged, has a password, or is packed in a way that cannot be read. Unpack it yourself.',
        { cause },
      );
    }
  };
  unzip(({ name, originalSize }) => {
    if (!name.endsWith('/')) sizes.set(name, originalSize);
    return false;
  });
  if ([...sizes.values()].reduce((total, size) => total + size, 0) > MAX_UNPACKED_BYTES) throw tooLarge;

  const top = archive.name.replace(/\.zip$/i, '');
  return [...sizes.keys()].map((path) =>
    atPath(`${archive.folder}/${path.startsWith(`${top}/`) ? '' : top}/${path}`, async () => {
      const contents = unzip(({ name }) => name === path)[path] as Uint8Array<ArrayBuffer>;
      return new File([contents], path.replace(/.*\//, ''));
    }),
  );
}
