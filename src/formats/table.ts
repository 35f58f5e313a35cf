import { runInTurns } from '../common/turns.js';
import type { Progress } from '../common/types.js';
import { parseAiff } from './audio/aiff.js';
import { parseCaf } from './audio/caf.js';
import type { CompressedForm } from './audio/compressed.js';
import { decodeCompressed } from './audio/compressed.js';
import { parsePir, parseWir } from './audio/float-files.js';
import { isMp3 } from './audio/mpeg.js';
import { npySteps } from './audio/npy.js';
import type { PcmLayout, RawFormat } from './audio/pcm.js';
import { pcmSteps } from './audio/pcm.js';
import { rawSteps } from './audio/raw.js';
import { startTagBytes } from './audio/tags.js';
import { isWav, parseWav } from './audio/wav.js';
import type { ByteReader } from './bytes.js';
import { readerOf, tagAt } from './bytes.js';
import type { Decoded, HeavyReaders, Limits } from './decoded.js';
import { cutOff, unsupported } from './decoded.js';
import { isText } from './text/is-text.js';

const UNPACK = 'Unpack it, and choose one impulse response';
const CHOOSE = 'Choose an audio or text file';

/** Files that people try by mistake, or that cannot be read yet: how each starts, what it is, and what to do. */
const FOREIGN_FORMS: [start: string, name: string, remedy?: string][] = [
  ['\x89HDF', 'a SOFA or other HDF5 file', 'Read it with loadHrtf, from worklet-convolver/binaural'],
  ['PK\x03\x04', 'a ZIP archive, such as a pack, a spreadsheet or an .npz', `${UNPACK}, or save it as CSV or .npy`],
  ['\x1f\x8b\x08', 'a gzip archive', UNPACK],
  ['Rar!', 'a RAR archive', UNPACK],
  ['7z\xbc\xaf', 'a 7z archive', UNPACK],
  ['\xd0\xcf\x11\xe0', 'an Office document', 'Save it as CSV'],
  ['MATLAB ', 'a MATLAB workspace', 'Save the taps with audiowrite or writematrix'],
  ['\xac\xed\x00\x05', 'saved Java data, such as a REW measurement', 'Export the impulse response as WAV'],
  ['\x00\x05\x16\x07', 'the "._" companion that macOS keeps beside a file', 'Choose the file without that prefix'],
  ['version https://git-lfs', 'a Git LFS pointer', 'Fetch the real file with "git lfs pull"'],
  ['\x89PNG', 'a PNG image', CHOOSE],
  ['\xff\xd8\xff\xe0', 'a JPEG image', CHOOSE],
  ['\xff\xd8\xff\xe1', 'a JPEG image', CHOOSE],
  ['GIF8', 'a GIF image', CHOOSE],
  ['%PDF-', 'a PDF document', CHOOSE],
  ['RIFF', 'a RIFF file that is not a WAV file', CHOOSE],
  ['\x1a\x45\xdf\xa3', 'a WebM or Matroska file'],
  ['wvpk', 'a WavPack file'],
  ['.snd', 'a Sun audio file'],
];

/** Any shorter, and raw samples could spell text by chance. */
const SURELY_TEXT_BYTES = 16;

/** A file to be read, with what the caller knows of it. */
interface FileToRead {
  /** Without any ID3 tag at the start. */
  bytes: Uint8Array;
  /** The first few bytes, as characters. */
  start: string;
  isTagged: boolean;
  /** The samples of a headerless file, if the caller gave them. */
  rawFormat: RawFormat | undefined;
  limits: Limits;
  readers: HeavyReaders;
}

/** A format tells its own files by their content, and reads them. */
interface Format {
  matches(file: FileToRead): boolean;
  read(file: FileToRead, progress: Progress): Promise<Decoded>;
}

function pcmFormat(matches: Format['matches'], parse: (reader: ByteReader) => PcmLayout): Format {
  return {
    matches,
    read: ({ bytes, limits }, progress) => runInTurns(pcmSteps(bytes, parse(readerOf(bytes)), limits), progress),
  };
}

function compressedFormat(form: CompressedForm, matches: Format['matches']): Format {
  return {
    matches,
    read: ({ bytes, limits, readers }, progress) => decodeCompressed(form, bytes, limits, readers, progress),
  };
}

function refusedFormat(matches: Format['matches'], error: () => Error): Format {
  return { matches, read: () => Promise.reject(error()) };
}

const startsWith =
  (signature: string) =>
  ({ start }: FileToRead): boolean =>
    start.startsWith(signature);

/** In order: the first that matches reads the file. */
const FORMATS: Format[] = [
  pcmFormat(({ bytes }) => isWav(bytes), parseWav),
  pcmFormat(({ start }) => /^FORM.{4}AIF[FC]/s.test(start), parseAiff),
  pcmFormat(startsWith('caff\0'), parseCaf),
  pcmFormat(startsWith('PIR\0'), parsePir),
  pcmFormat(startsWith('wvIR'), parseWir),
  {
    matches: startsWith('\x93NUMPY'),
    read: ({ bytes, limits }, progress) => runInTurns(npySteps(bytes, limits), progress),
  },
  compressedFormat('flac', startsWith('fLaC')),
  compressedFormat('ogg', startsWith('OggS')),
  compressedFormat('m4a', ({ start }) => start.startsWith('ftyp', 4)),
  // An MP3 file has no signature, and quiet raw samples can look like its frames.
  compressedFormat('mp3', ({ bytes, isTagged, rawFormat }) => (isTagged || !rawFormat) && isMp3(bytes)),
  refusedFormat(
    ({ isTagged }) => isTagged,
    () => cutOff('tagged', 'no audio that can be read follows its ID3 tag'),
  ),
  ...FOREIGN_FORMS.map(([signature, name, remedy]) =>
    refusedFormat(startsWith(signature), () => unsupported(`The file is ${name}`, remedy)),
  ),
  {
    matches: ({ bytes, rawFormat }) => (!rawFormat || bytes.length >= SURELY_TEXT_BYTES) && isText(bytes, !rawFormat),
    read: ({ bytes, limits, readers }, progress) => readers.readText(bytes, limits, progress),
  },
];

/** Reads a file of any format. What matches none is taken as raw samples. */
export function decodeByContent(
  whole: Uint8Array,
  { rawFormat, limits, readers }: Pick<FileToRead, 'rawFormat' | 'limits' | 'readers'>,
  progress: Progress,
): Promise<Decoded> {
  const bytes = whole.subarray(startTagBytes(whole));
  const file = { bytes, start: tagAt(bytes, 0, 24), isTagged: bytes.length < whole.length, rawFormat, limits, readers };
  return (
    FORMATS.find((format) => format.matches(file))?.read(file, progress) ??
    runInTurns(rawSteps(bytes, rawFormat, limits), progress)
  );
}
