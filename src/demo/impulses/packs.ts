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

/** Packs come as archives of archives, but no deeper. */
const MAX_DEPTH = 3;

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
  const room = { bytes: MAX_UNPACKED_BYTES };
  const addFile = async (file: PackFile, depth: number): Promise<void> => {
    if (!/\.zip$/i.test(file.name) || isPlainlyNotAudio(file)) files.push(file);
    else if (depth === MAX_DEPTH)
      onFailure(file.name, new Error('It lies inside too many archives. Unpack it yourself.'));
    else {
      const listed = await listArchive(file, room).catch((error) => onFailure(file.name, error));
      for (const inner of listed ?? []) await addFile(inner, depth + 1);
    }
  };
  const add = async (arrival: Arrival): Promise<void> => {
    try {
      const file =
        arrival instanceof File
          ? atPath(arrival.webkitRelativePath || arrival.name, async () => arrival)
          : await walk(arrival, add);
      if (file) await addFile(file, 0);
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
  // macOS stores an ö as two characters.
  const parts = path
    .normalize()
    .split(/[\\/]/)
    .filter((part) => !/^\.{0,2}$/.test(part));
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

/** Each file is unpacked when it is opened, and checked against its stated size and its CRC. */
async function listArchive(archive: PackFile, room: { bytes: number }): Promise<PackFile[]> {
  const [{ BlobReader, BlobWriter, ZipReader }, file] = await Promise.all([import('./zip.js'), archive.open()]);
  const damaged =
    (what: string) =>
    (cause: unknown): never => {
      throw new Error(
        `${what} damaged, or packed in a way that cannot be read. Download it again, or unpack it yourself.`,
        { cause },
      );
    };
  // The names are only labels here, so none can do harm.
  const reader = new ZipReader(new BlobReader(file), {
    checkCrc32: true,
    useWebWorkers: false,
    filenameValidation: 'tolerant',
  });
  const entries = (await reader.getEntries().catch(damaged('The archive is'))).flatMap((entry) =>
    entry.directory || entry.filename.endsWith('\\') ? [] : entry,
  );
  if (entries.some(({ encrypted }) => encrypted)) throw new Error('The archive has a password. Unpack it yourself.');
  const bytes = entries.reduce((total, { uncompressedSize }) => total + uncompressedSize, 0);
  if (bytes > room.bytes) throw new Error('It unpacks to over 1 GiB. Unpack it yourself, and add a part.');
  room.bytes -= bytes;

  const top = archive.name.replace(/\.zip$/i, '');
  return entries.map((entry) => {
    const open = async (): Promise<File> =>
      new File([await entry.getData(new BlobWriter()).catch(damaged('Its copy in the archive is'))], name);
    const { folder, name } = atPath(entry.filename, open);
    const hasTop = folder.split('/')[0].toLowerCase() === top.toLowerCase();
    return atPath(`${archive.folder}/${hasTop ? '' : top}/${folder}/${name}`, open);
  });
}
